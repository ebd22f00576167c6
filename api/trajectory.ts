// Reconstruction from a file with its report, and attitude and pose files.
export {};
