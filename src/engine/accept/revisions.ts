// Decides which of the values that failed checks found go into the specs.
import { isDeepStrictEqual } from 'node:util';
import { groupBy, remember } from '../../common/collections.js';
import { messageOf } from '../../common/errors.js';
import { spliced } from '../../common/text.js';
import { unifiedDiff } from '../../expect/diff.js';
import type { Proposal, Value } from '../../expect/proposal.js';
import { equivalents, replacement, Unwritable, type Replacement } from '../../rewrite/replace.js';
import { CHANGED } from '../../rewrite/spec-file.js';
import { isRecord } from '../../rewrite/styles.js';
import type { CaseResult } from '../../run/events.js';
import { formatPlace, type Diagnostic } from '../../syntax/diagnostic.js';
import { isResolved } from '../../syntax/references.js';
import type { Tree } from '../../syntax/tree.js';
import type { Draft, Drafts } from './drafts.js';
import type { Use, Holders } from './holders.js';

const VARIES = 'the output differs from one attempt to the next; `scrub` what varies';

/** One written value that a check failed on. */
interface Revision {
  readonly old: Tree;
  readonly draft: Draft;
  readonly use: Use;
  /** The ids of the cases that found `value`. */
  readonly finders: Set<string>;
  value?: Value;
  /** Set while the new value is in the draft. */
  replacement?: Replacement;
  /** Why the old value stays. It is final. */
  reason?: string;
}

export class Revisions {
  private readonly all = new Map<Tree, Revision>();
  /** Those that went into a draft, or out of it, since `revise` last returned. */
  private readonly moved = new Set<Revision>();
  private newest: readonly Revision[] = [];

  constructor(
    private readonly drafts: Drafts,
    private readonly uses: Holders,
  ) {}

  /** Takes note of what a case found with the drafts as they are. */
  learn({ id, outcome, failures = [], attempts = [], message, flaky }: CaseResult): void {
    if (flaky) this.withdraw(id, VARIES);
    if (outcome !== 'failed') return;
    const varies = attempts.some((attempt) => !message.endsWith(attempt.message));
    for (const { proposal } of failures) {
      if (proposal) this.weigh(id, varies && 'value' in proposal ? { at: proposal.at, refusal: VARIES } : proposal);
    }
  }

  /** Takes the new values of a case out again. */
  withdraw(id: string, reason: string): void {
    for (const revision of this.accepted) if (revision.finders.has(id)) this.leave(revision, reason);
  }

  /** The drafts do not load. The newest values are to blame: those at the errors, if there are any. */
  reject(errors: readonly Diagnostic[]): void {
    const reasonFor = ({ message }: Diagnostic): string => `the spec would be rejected: ${message}`;
    for (const error of errors) {
      const old = this.drafts.of(error.at)?.originOf(error.at);
      const revision = old && this.all.get(old);
      if (revision?.replacement) this.leave(revision, reasonFor(error));
    }
    if (this.moved.size > 0 || !errors[0]) return;
    for (const revision of this.newest) this.leave(revision, reasonFor(errors[0]));
  }

  /** Puts in each value that all of its cases have found. Gives the ids of the cases that now check something else. */
  revise(): string[] {
    const ready = [...this.all.values()].filter(
      ({ reason, replacement, use, finders }) =>
        !reason && !replacement && use.cases.every(({ id }) => finders.has(id)),
    );
    for (const revision of ready) this.prepare(revision);
    for (const [draft, changes] of groupBy(this.moved, (revision) => revision.draft)) this.redraft(draft, changes);
    this.newest = ready.filter((revision) => revision.replacement);
    return this.takeMoved();
  }

  /** Writes the drafts. Gives the ids of the cases whose new values could not be written. */
  write(): string[] {
    for (const [draft, changes] of groupBy(this.accepted, (revision) => revision.draft)) {
      try {
        draft.disk.write(changes.flatMap((revision) => revision.replacement?.splices ?? []));
      } catch (error) {
        const reason = draft.hasChanged ? CHANGED : `the file cannot be written: ${messageOf(error)}`;
        for (const revision of changes) this.leave(revision, reason);
        draft.revise([]);
      }
    }
    return this.takeMoved();
  }

  /** For each new value, its place and the lines that differ. */
  describeAccepted(): string[] {
    return this.accepted.map(({ old, draft, replacement }) => {
      const { original } = draft;
      const diff = unifiedDiff(original.text, spliced(original.text, replacement?.splices ?? []));
      const lines = diff.split('\n');
      const differs = (line: string): boolean => !/^[ @]/.test(line);
      const shown = lines.slice(lines.findIndex(differs), lines.findLastIndex(differs) + 1);
      return [`accepted ${formatPlace(draft.placeOf(old))}`, ...shown].join('\n  ');
    });
  }

  /** For each value that stays, its place and the reason. */
  describeLeft(results: ReadonlyMap<string, CaseResult>): string[] {
    const whyWaiting = ({ use, finders }: Revision): string => {
      const id = use.cases.find((one) => !finders.has(one.id))?.id ?? '';
      const outcome = results.get(id)?.outcome ?? 'not_run';
      const ran = outcome !== 'not_run' && outcome !== 'skipped';
      return `it is shared with ${id}, which ${ran ? 'did not give the same output' : 'did not run'}`;
    };
    return this.inOrder
      .filter((revision) => !revision.replacement)
      .map(
        (revision) =>
          `--accept left ${formatPlace(revision.draft.placeOf(revision.old))}: ${revision.reason ?? whyWaiting(revision)}`,
      );
  }

  private get inOrder(): Revision[] {
    const byFile = groupBy(this.all.values(), ({ draft }) => draft);
    return [...byFile.values()].flatMap((changes) => changes.sort((a, b) => a.old.at.line - b.old.at.line));
  }

  private get accepted(): Revision[] {
    return this.inOrder.filter((revision) => revision.replacement);
  }

  private weigh(id: string, proposal: Proposal): void {
    const draft = this.drafts.of(proposal.at);
    const old = draft?.originOf(proposal.at);
    if (!draft || !old) return;
    const revision = remember(this.all, old, (): Revision => ({
      old,
      draft,
      use: this.uses.of(old.at),
      finders: new Set(),
    }));
    if (!('value' in proposal)) return this.leave(revision, proposal.refusal);
    if (revision.use.cases.some((one) => one.id === id && one.xfail !== undefined)) {
      return this.leave(revision, `${id} is marked xfail, so its output is known to be wrong`);
    }
    if (!isResolved(old)) return this.leave(revision, 'it holds a reference');
    if (revision.use.hasOtherUse)
      return this.leave(revision, 'it is shared with something that is not an expected value');
    if (revision.replacement) {
      return this.leave(revision, `${id} then gave another output: it varies, or several checks share the value`);
    }
    revision.value ??= proposal.value;
    if (isSame(revision.value, proposal.value)) return void revision.finders.add(id);
    const [first] = revision.finders;
    const sharers = first === id ? `several checks of ${id}` : `${first} and ${id}`;
    this.leave(revision, `it is shared by ${sharers}, which did not give the same output`);
  }

  private prepare(revision: Revision): void {
    const { old, draft, use, value } = revision;
    if (!value) return;
    if (use.isShorthand && 'data' in value && isRecord(value.data)) {
      return this.leave(revision, 'the new value is a mapping, which needs `equals:` before it');
    }
    try {
      revision.replacement = replacement(draft.original, old, value);
      this.moved.add(revision);
    } catch (error) {
      if (!(error instanceof Unwritable)) throw error;
      this.leave(revision, error.message);
    }
  }

  private redraft(draft: Draft, moved: readonly Revision[]): void {
    const inDraft = this.accepted.filter((revision) => revision.draft === draft);
    const revise = (changes: readonly Revision[]): boolean =>
      draft.revise(changes.flatMap((one) => one.replacement ?? []));
    const drop = (revision: Revision, reason: string): void => {
      this.leave(revision, reason);
      // No case has run with it, so none has to run again.
      this.moved.delete(revision);
    };
    const added = moved.filter((revision) => revision.replacement);
    const kept = inDraft.filter((revision) => !added.includes(revision));
    const { hasChanged } = draft;
    if (!hasChanged && revise(inDraft)) return;
    revise(kept);
    for (const revision of added) {
      if (hasChanged) drop(revision, CHANGED);
      else if (revise([...kept, revision])) kept.push(revision);
      else drop(revision, 'writing it would change another value too');
    }
  }

  private leave(revision: Revision, reason: string): void {
    revision.reason ??= reason;
    if (revision.replacement) this.moved.add(revision);
    revision.replacement = undefined;
  }

  private takeMoved(): string[] {
    const ids = [...this.moved].flatMap(({ finders }) => [...finders]);
    this.moved.clear();
    return ids;
  }
}

function isSame(a: Value, b: Value): boolean {
  return 'text' in a && 'text' in b ? equivalents(a.text).includes(b.text) : isDeepStrictEqual(a, b);
}
