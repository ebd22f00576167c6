// Comparison of two attitude tracks.
export {};
