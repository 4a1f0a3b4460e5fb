// Most of the extension's size. It is a bundle of its own, which activation does not wait for.
export { LanguageClient, TransportKind } from 'vscode-languageclient/node';
export { findMadeByMacros, playBack } from '../core/run/errands';
export { RunQueue } from '../core/run/queue';
export { openResults } from '../core/run/results';
export { draftProof } from '../core/run/drafts';
export { withCallees, withChoice } from '../core/formats/project-config';
export { readMeasurements, readVariants } from '../core/run/comparing';
export { StoredRuns } from '../core/run/stored';
export { isInstalled as hasKmir } from '../core/verifiers/kmir/tool';
export { listingOf } from '../core/run/listings';
export { checkSetUp } from '../core/run/doctor';
export { Projects } from '../core/run/projects';
export { enforcingRuns } from '../core/run/enforcers';
export { fetchWholeTrace, keptWholeTrace } from '../core/run/whole-trace';
