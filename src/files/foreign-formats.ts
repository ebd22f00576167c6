// Files that users will try and that are not read, with the way to make each readable.
import { hasText } from '../protocols/bytes.js';

/** Where the mark stands, the mark, and what the file then is. */
const FOREIGN_FORMATS: readonly [number, string, string][] = [
  [
    0,
    'H Product:Blackbox',
    'a Betaflight blackbox log. Turn it into CSV with blackbox_decode, or export CSV from Blackbox Explorer.',
  ],
  [0, 'FMT, 128, 89', 'an ArduPilot log as text. Name the .bin file that it was made from.'],
  [0, 'MD\xfc\x03', 'an Axivity CWA file. Export it as raw CSV with OmGui or cwa-convert.'],
  [0, 'MATLAB ', 'a MATLAB MAT-file. Load it, and save the readings as CSV with writetable or writematrix.'],
  [
    0,
    '\x89HDF',
    'an HDF5 file, as APDM and MATLAB write. Export it as CSV from the program that made it, or with h5py.',
  ],
  [0, '\x93NUMPY', 'a NumPy array. Save it as CSV with numpy.savetxt.'],
  [0, 'PAR1', 'a Parquet table. Save it as CSV, as with pandas.read_parquet(...).to_csv(...).'],
  [0, 'ARROW1', 'an Arrow or Feather table. Save it as CSV, as with pandas.read_feather(...).to_csv(...).'],
  [0, '\x80\x04\x95', 'a Python pickle. Load it, and save the readings as CSV.'],
  [0, '\x80\x05\x95', 'a Python pickle. Load it, and save the readings as CSV.'],
  [0, 'TDSm', 'a LabVIEW TDMS file. Export it as CSV, as with npTDMS.'],
  [0, 'MDF     ', 'an ASAM MDF file. Export it as CSV, as with asammdf.'],
  [
    0,
    '\xd0\xcf\x11\xe0',
    'a spreadsheet in the old .xls format, or one with a password. Save it as .xlsx or CSV.',
  ],
  [8, '.FIT', 'a FIT file. Turn it into CSV with the FitCSVTool of the FIT SDK.'],
  [4, 'ftyp', 'a video. Export its gyro data as .gcsv or CSV with Gyroflow.'],
  [0, '%PDF', 'a PDF document. Name the file of readings.'],
  [0, '\x28\xb5\x2f\xfd', 'packed with zstd. Unpack it first, as with zstd -d.'],
  [0, '\xfd7zXZ', 'packed with xz. Unpack it first, as with xz -d.'],
  [0, 'BZh91AY', 'packed with bzip2. Unpack it first, as with bzip2 -d.'],
  [0, '7z\xbc\xaf', 'a 7-Zip archive. Unpack it first.'],
  [0, 'Rar!', 'a RAR archive. Unpack it first.'],
  [257, 'ustar', 'a tar archive. Unpack it first, and name the folder.'],
  [
    0,
    'version https://git-lfs',
    'a Git LFS pointer, which stands in for the real file. Fetch that with git lfs pull.',
  ],
  [0, '<!DOCTYPE html', 'a web page. Download the raw file instead.'],
];

/** What a file that starts so is, and how to export it. */
export function foreignFormatOf(head: Uint8Array): string | undefined {
  return FOREIGN_FORMATS.find(([at, mark]) => hasText(head, at, mark))?.[2];
}
