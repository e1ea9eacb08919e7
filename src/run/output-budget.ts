/** Until the run has kept `total` characters, a stream may have `each`. */
const TIERS = [
  { total: 16_000_000, each: Infinity },
  { total: 32_000_000, each: 4000 },
  { total: Infinity, each: 200 },
];

/** Keeps less of each case's output as failures pile up, so that the run and its reports still fit in memory. */
export class OutputBudget {
  private spent = 0;

  keep(output: string): string {
    const each = TIERS.find(({ total }) => this.spent < total)?.each ?? 0;
    // Through a buffer, because a slice would keep the whole text alive.
    const tail = (): string => Buffer.from(output.slice(-each)).toString();
    const kept = output.length <= each ? output : `[output cut: this run has kept too much already]\n${tail()}`;
    this.spent += kept.length;
    return kept;
  }
}
