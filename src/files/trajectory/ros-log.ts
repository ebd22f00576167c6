import { hasText } from '../../protocols/bytes.js';
import type { Notices } from '../../sensors/notice.js';
import { fileOnDisk, isFolder, listFolder } from '../bundle.js';
import type { Input } from '../file-bytes.js';
import { peek } from '../peek.js';
import type { LogFile } from '../reader.js';
import { NoTrajectoryError } from './trajectory.js';

const MAGICS = { mcap: '\x89MCAP', bag: '#ROSBAG V', sqlite: 'SQLite format 3' } as const;

/** A ROS log: one file, or the parts of a ROS 2 bag in their order. */
export interface RosLog {
  name: string;
  container: keyof typeof MAGICS;
  files: LogFile[];
}

/** Undefined for any other file, and for a pipe or a stream, which can be read only once. */
export async function findRosLog(path: Input, notices: Notices): Promise<RosLog | undefined> {
  const whole = fileOnDisk(path, notices);
  const files =
    typeof path === 'string' && isFolder(path)
      ? listFolder(path, notices)
          .filter(({ name }) => /\.(mcap|db3|bag)$/.test(name))
          .sort((a, b) => a.name.localeCompare(b.name, 'en', { numeric: true }))
      : [whole];
  if (files.length === 0)
    throw new NoTrajectoryError(`${whole.name} is a folder, and no ROS bag. Name the trajectory's file.`);
  if (files[0].size === 0) return undefined;
  const bytes = files[0].open();
  const { head } = await peek(bytes).finally(() => bytes.return(undefined));
  const container = (Object.keys(MAGICS) as RosLog['container'][]).find((kind) =>
    hasText(head, 0, MAGICS[kind]),
  );
  return container && { name: whole.name, container, files };
}
