import type { Reporter, ReporterContext } from './reporter.js';

// JSON allows these raw, but a terminal would act on them.
const HIGH_CONTROLS = /[\x7f-\x9f]/g;

export function createReporter({ output }: ReporterContext): Reporter {
  return (event) => {
    if (event.type !== 'finished') return;
    const json = JSON.stringify(event.report, null, 2);
    output.write(`${json.replace(HIGH_CONTROLS, (control) => `\\u00${control.charCodeAt(0).toString(16)}`)}\n`);
  };
}
