import type { LiveSource } from '../../live/live-source.js';
import type { LiveAttitude } from '../../live/output-ring.js';
import type { CalibrationProgress } from '../../reports/calibration-progress.js';
import type { NoticeSink } from '../../sensors/notice.js';
import { WINDOW_S, type PageCommand, type RecorderState } from './messages.js';
import type { Dashboard } from './server.js';
import { SnapshotMaker } from './snapshots.js';

/** What the record button drives. The recorder names its own files: the page has no say in where they go. */
export interface DashboardRecorder {
  /** What these two throw is shown on the page. */
  start(): void | Promise<void>;
  stop(): void | Promise<void>;
  state(): RecorderState;
}

export interface LiveViewOptions {
  /** Without it, the page has no record button. */
  recorder?: DashboardRecorder;
  /** How many messages the run's feeds have dropped. */
  feedDrops?: () => number;
  /** How far a guided calibration has come. */
  calibration?: () => CalibrationProgress | undefined;
}

/** Shows a live run on a dashboard, until the dashboard closes. */
export function showLive(
  dashboard: Dashboard,
  source: LiveSource,
  { recorder, feedDrops, calibration }: LiveViewOptions = {},
): void {
  const window: { toS: number; json: string }[] = [];
  const maker = new SnapshotMaker((snapshot) => {
    const json = JSON.stringify(snapshot);
    window.push({ toS: snapshot.toS, json });
    while (window[0].toS < snapshot.toS - WINDOW_S) window.shift();
    dashboard.append([json]);
  });
  const onAttitude = (attitude: LiveAttitude): void => maker.push(attitude, attitude);
  const onNotice: NoticeSink = (notice) => dashboard.notify(notice);
  const onLink = (): void => {
    maker.finish(source.latest);
    dashboard.sendStatus();
  };

  let switching = false;
  async function switchRecorder(on: boolean): Promise<void> {
    if (!recorder) throw new Error('This run cannot record.');
    // A double click, or two pages at once, must not start two recordings.
    if (switching || recorder.state().recording === on) return;
    switching = true;
    try {
      await (on ? recorder.start() : recorder.stop());
    } finally {
      switching = false;
    }
  }

  async function obey({ type }: PageCommand): Promise<void> {
    if (type === 'tare' || type === 'reset') source.command({ type });
    else if (type === 'start-recording' || type === 'stop-recording')
      await switchRecorder(type === 'start-recording');
    else throw new Error('A live run cannot pause or seek.');
  }

  source.on('attitude', onAttitude).on('notice', onNotice).on('link', onLink);
  dashboard.show({
    setup: { source: source.status().source, frame: source.latest.frame, mode: 'live' },
    status() {
      const { dropped, latency, ...counts } = source.status();
      return {
        ...counts,
        dropped: dropped + (feedDrops?.() ?? 0),
        latency: { ...latency, bins: source.latency.bins() },
        recorder: recorder?.state(),
        calibration: calibration?.(),
      };
    },
    window: () => window.map(({ json }) => json),
    obey,
    close: () => void source.off('attitude', onAttitude).off('notice', onNotice).off('link', onLink),
  });
}
