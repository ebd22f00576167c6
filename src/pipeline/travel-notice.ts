import { TRAVEL_MODELS, type TravelKind } from '../estimator/travel/models.js';
import type { Notices } from '../sensors/notice.js';

/** Says, once for each kind, what the estimator has taken the body for. A preset's own kind is no news. */
export function tellTravelKind(notices: Notices, kind: TravelKind | undefined, preset?: string): void {
  if (kind === undefined || kind === preset) return;
  notices.inform(
    `moves-like-${kind}`,
    `The sensor moves like ${TRAVEL_MODELS[kind].description}, so that model is now in use. ` +
      `If that is what carries it, --preset ${kind} uses the model from the start.`,
  );
}
