// These use the build, which runs several times faster than transformed source.
import { expect, test } from 'vitest';
import { evaluate, GROUPS } from '../../dist/bench/accuracy/evaluate.js';
import { readTrials } from '../../dist/bench/accuracy/recordings.js';
import { mean } from '../support/numbers.js';
import { peerRows } from '../support/shared.js';

test.for(['broad', 'tyrex', 'tumvi'])(
  '%s: the targets are met, the peers are beaten, and σ is honest',
  async (set, context) => {
    const peers = peerRows(context).filter(({ trial }) => trial.startsWith(set));
    const trials = await readTrials(set);
    for (const { axes, targetDeg } of GROUPS.filter((group) => group.set === set)) {
      const peer = (name: string) =>
        mean(peers.map(({ errors }) => errors[`${name}_${axes === 9 ? 'total_9d' : 'inclination_6d'}_deg`]));
      const scores = trials.map((trial) => evaluate(trial, { axes }));
      expect(mean(scores.map((score) => score.errorDeg))).toBeLessThan(
        Math.min(targetDeg, peer('vqf'), peer('fusion')),
      );
      for (const key of axes === 9 ? ['tiltWithin3Sigma', 'headingWithin3Sigma'] : ['tiltWithin3Sigma']) {
        const share = mean(scores.map((score) => score[key]));
        expect(share, `${key}, ${axes}D`).toBeGreaterThan(0.9);
        expect(share, `${key}, ${axes}D`).toBeLessThan(0.999);
      }
      const smoothed = trials.map((trial) => evaluate(trial, { axes, smooth: true }).errorDeg);
      expect(mean(smoothed)).toBeLessThan(peer('vqf_offline'));
    }
  },
);
