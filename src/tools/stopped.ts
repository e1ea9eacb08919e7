import type { StepResult } from './tool.js';

const NOTHING = { bytes: new Uint8Array(), truncated: false };

/** A build that was stopped before it began. */
export const STOPPED: StepResult = { ending: { kind: 'stopped' }, stdout: NOTHING, stderr: NOTHING, warnings: NOTHING };
