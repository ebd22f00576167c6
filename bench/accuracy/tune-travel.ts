// Cross-validates the travel models by source: each data set is scored with constants fitted to the others of its kind.
import { tableText } from '../../cli/messages.js';
import { TRAVEL_MODELS, type TravelKind, type TravelModel } from '../../src/estimator/travel/models.js';
import { mean } from '../../src/math/statistics.js';
import { evaluate, TRAVEL_GROUPS } from './evaluate.js';
import { readTrials, type Trial } from './recordings.js';
import { scrambled, search } from './search.js';
import { movingStarts } from './stress.js';

const FITTED = [
  'sideNoise',
  'upNoise',
  'noisePerLoad',
  'speedNoise',
  'gradeNoise',
  'speedSigma',
  'velocitySigma',
  'secondOrderS',
] as const;
const ROUNDS = 2;

/** The estimator reads its models from one table, so a candidate is put there for as long as it is scored. */
function errorsWith(kind: TravelKind, model: TravelModel, trials: readonly Trial[]): number[] {
  const shipped = { ...TRAVEL_MODELS[kind] };
  Object.assign(TRAVEL_MODELS[kind], model);
  const errors = trials.map((trial) => evaluate(trial, { axes: 6, preset: kind, stride: 7 }).errorDeg);
  Object.assign(TRAVEL_MODELS[kind], shipped);
  return errors;
}

const journeys = await readTrials('', 'travel');
const rows = TRAVEL_GROUPS.filter(({ sets }) => sets.length > 1).flatMap(({ kind, sets }) =>
  sets.map((set, fold) => {
    console.error(`Holding out ${set}`);
    const shipped: TravelModel = { ...TRAVEL_MODELS[kind] };
    const keys = FITTED.filter((key) => shipped[key] > 0);
    const others = journeys.filter((trial) => sets.includes(trial.set) && trial.set !== set);
    const training = [...others, ...movingStarts(others)];
    const cost = (model: TravelModel): number => mean(errorsWith(kind, model, training));
    const fitted = search(scrambled(shipped, keys, fold + 1), keys, cost, ROUNDS);
    const held = journeys.filter((trial) => trial.set === set);
    console.error(keys.map((key) => `${key} ${fitted[key].toPrecision(2)}`).join(', '));
    return [set, ...[fitted, shipped].map((model) => mean(errorsWith(kind, model, held)).toFixed(2))];
  }),
);
console.log(tableText([['degrees, with the preset', 'held out', 'as shipped'], ...rows]));
