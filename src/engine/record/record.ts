// `run-specs record`. The case is tried from a draft of its spec, and is written only once it has passed.
import fs from 'node:fs';
import path from 'node:path';
import { messageOf, orUndefined, UsageError } from '../../common/errors.js';
import { spliced, type Splice } from '../../common/text.js';
import { formatFailure, type Failure } from '../../expect/failure.js';
import type { MarkerName } from '../../format/case.js';
import { inherit } from '../../plan/cases/defaults.js';
import { caseId } from '../../plan/cases/read-case.js';
import { isOneOf } from '../../plan/model.js';
import { appendCase } from '../../rewrite/append.js';
import { Unwritable } from '../../rewrite/replace.js';
import { EditableFile } from '../../rewrite/spec-file.js';
import { SpecText } from '../../rewrite/spec-text.js';
import { escaped } from '../../rewrite/styles.js';
import type { CaseResult, Report, ReportedDiagnostic } from '../../run/events.js';
import type { RunOptions } from '../../run/run.js';
import { matchSpecNames } from '../../spec/glob.js';
import type { Project } from '../../spec/project.js';
import { fromRoot } from '../../spec/root.js';
import { formatPlace } from '../../syntax/diagnostic.js';
import { openReferences } from '../../syntax/references.js';
import { textOf, valueOf, type Data } from '../../syntax/tree.js';
import { isWithin } from '../../system/paths.js';
import { openProject } from '../project.js';
import { DraftRuns, type DraftRunOptions } from '../draft-runs.js';
import { changedFiles } from './changed-files.js';
import { RecordedChecks } from './checks.js';

/** As defaults, these would keep the command from running once, in a new sandbox, with two streams. */
const UNWANTED: readonly MarkerName[] = [
  'matrix',
  'skip',
  'xfail',
  'needs',
  'srcdir',
  'shared_result',
  'isolation',
  'tty',
];

export interface Recording {
  /** Absolute. */
  readonly file: string;
  readonly name: string;
  readonly testroot?: string;
  readonly command: readonly string[];
}

export interface Recorded {
  readonly id: string;
  /** What was added to the file. */
  readonly text: string;
  readonly notes: readonly string[];
}

/** The suite has errors, with or without the new case. */
export class Rejected extends Error {
  constructor(readonly diagnostics: readonly ReportedDiagnostic[]) {
    super('the suite was rejected');
  }
}

export class Recorder {
  private readonly disk: EditableFile;
  private readonly spec: SpecText;
  private readonly draftRuns: DraftRuns;
  private readonly id: string;
  private readonly markers: Record<string, Data> = {};
  private readonly notes: string[] = [];
  private readonly snapshots: string[] = [];

  constructor(
    private readonly recording: Recording,
    private readonly root: string,
    private readonly options: DraftRunOptions & { readonly config?: string },
  ) {
    this.disk = new EditableFile(recording.file);
    this.spec = new SpecText(fromRoot(root, recording.file), this.disk.text);
    this.draftRuns = new DraftRuns(options);
    this.id = caseId(this.spec.file, recording.name);
  }

  /** Throws `UsageError` and `Rejected`, and has then changed nothing. */
  async record(): Promise<Recorded> {
    try {
      const splice = await this.settle(await this.prepare());
      this.write(splice);
      return { id: this.id, text: splice.text, notes: this.notes };
    } catch (error) {
      this.removeSnapshots();
      if (!(error instanceof UsageError || error instanceof Unwritable)) throw error;
      throw new UsageError(`${this.id} was not recorded: ${error.message}`);
    } finally {
      this.draftRuns.close(false);
    }
  }

  /** Refuses a name that is taken, and drops the defaults that the case cannot have. Gives the suite's warnings. */
  private async prepare(): Promise<readonly ReportedDiagnostic[]> {
    const { name, testroot } = this.recording;
    const project = await this.load();
    if (project.config.file === this.spec.file) throw new UsageError('that file is the config; name a spec file');
    const spec = project.files.find((one) => one.file === this.spec.file);
    const { diagnostics } = (await this.draftRuns.run(project, [])).report;
    if (diagnostics.some(({ severity }) => severity === 'error')) throw new Rejected(diagnostics);
    if (spec?.cases.some((one) => textOf(valueOf(one, 'name') ?? one) === name)) {
      throw new UsageError('there is a case of that name; choose another, or update it with --accept');
    }
    if (matchSpecNames([this.spec.file], project.config.specs).length === 0) {
      this.notes.push(`The config's \`specs\` do not match ${this.spec.file}, so it runs only when you name it.`);
    }
    if (testroot !== undefined) this.markers.testroot = escaped(testroot);
    for (const entry of inherit([project.config.defaults, spec?.defaults]).entries) {
      const needsMatrix = openReferences(entry.value).some(({ reference }) => /^matrix\b/.test(reference));
      if ((needsMatrix || isOneOf(entry, UNWANTED)) && !isOneOf(entry, ['run', 'steps', 'expect'])) {
        this.markers[entry.key.text] ??= null;
      }
    }
    return diagnostics;
  }

  /** Runs the case until its checks hold what it does. */
  private async settle(warnings: readonly ReportedDiagnostic[]): Promise<Splice> {
    const untouched = await this.untouchedSandbox();
    const [run, checks] = [this.commandIn(untouched), new RecordedChecks()];
    const draft = (): Splice => this.draft({ run, expect: escaped(checks.expect) });
    const first = await this.attempt(draft(), { keep: true });
    this.take(first.result, checks, draft());
    checks.addFiles(changedFiles(untouched, first.result.srcdir));
    this.silence(first.report.diagnostics, warnings);
    for (let updateSnapshots = true; ;) {
      const writesSnapshots = updateSnapshots && checks.hasSnapshots;
      const { result } = await this.attempt(draft(), { updateSnapshots: writesSnapshots });
      if (result.outcome === 'passed' && !writesSnapshots) break;
      // Snapshots are written only by a run that passes, and one more run must then find the same.
      updateSnapshots = result.outcome !== 'passed';
      if (updateSnapshots) this.removeSnapshots();
      this.take(result, checks, draft());
    }
    this.notes.push(...checks.notes.values(), ...this.snapshots.map((file) => `Wrote the snapshot ${file}.`));
    return draft();
  }

  /** The folder of a sandbox that has the case's files and fixtures, and in which nothing has run. */
  private async untouchedSandbox(): Promise<string> {
    const { result } = await this.attempt(this.draft({ run: 'true', expect: { exit_code: 0 } }), { keep: true });
    return result.srcdir;
  }

  /** A program that is named by its path in the project is not at that path in a sandbox. */
  private commandIn(sandbox: string): string[] {
    const [program = '', ...args] = this.recording.command;
    const file = path.resolve(this.options.cwd, program);
    const isInSandbox = !path.isAbsolute(program) && fs.existsSync(path.join(sandbox, program));
    const isOfProject = program.includes('/') && isWithin(this.root, file) && fs.existsSync(file) && !isInSandbox;
    return [isOfProject ? `\${{ root }}/${escaped(fromRoot(this.root, file))}` : escaped(program), ...escaped(args)];
  }

  private take({ failures = [] }: CaseResult, checks: RecordedChecks, added: Splice): void {
    const firstLine = this.spec.text.slice(0, added.start).split('\n').length;
    const lastLine = firstLine + added.text.split('\n').length - 1;
    const isOwn = ({ at }: Failure): boolean =>
      at.file === this.spec.file && at.line >= firstLine && at.line <= lastLine;
    checks.take(failures.filter(isOwn));
    const inherited = failures.find((failure) => !isOwn(failure));
    if (!inherited) return;
    if ('expect_each' in this.markers) throw new UsageError(formatFailure(inherited));
    this.markers.expect_each = null;
    this.notes.push(`The case lifts \`expect_each\`, since it fails the check at ${formatPlace(inherited.at)}.`);
  }

  /** A default may draw a warning for this case that it draws for no other. */
  private silence(found: readonly ReportedDiagnostic[], before: readonly ReportedDiagnostic[]): void {
    const old = new Set(before.map(({ message }) => message));
    const codes = new Set(found.filter(({ message }) => !old.has(message)).map(({ code }) => code));
    if (codes.size > 0) this.markers.nolint = [...codes];
  }

  private draft(body: Readonly<Record<string, Data>>): Splice {
    return appendCase(this.spec, { name: escaped(this.recording.name), ...this.markers, ...body });
  }

  private async attempt(splice: Splice, options: RunOptions): Promise<{ result: CaseResult; report: Report }> {
    const project = await this.load(spliced(this.spec.text, [splice]));
    const { report } = await this.draftRuns.run(project, [this.id], options);
    this.snapshots.push(...(report.snapshots?.written ?? []));
    if (report.diagnostics.some(({ severity }) => severity === 'error')) throw new Rejected(report.diagnostics);
    const result = report.cases.find(({ id }) => id === this.id);
    if (report.interrupted || !result) throw new UsageError('the run was interrupted');
    if (result.outcome !== 'passed' && !result.failures) throw new UsageError(result.message);
    return { result, report };
  }

  /** Not strictly, since the warnings of other cases are no reason to refuse this one. */
  private async load(text?: string): Promise<Project> {
    const { file } = this.recording;
    const unsaved = new Map(text === undefined ? [] : [[file, text]]);
    const project = await openProject({ ...this.options, unsaved }).load(fs.existsSync(file) || text ? [file] : []);
    return { ...project, config: { ...project.config, strict: false } };
  }

  private write(splice: Splice): void {
    try {
      this.disk.write([splice]);
    } catch (error) {
      throw new UsageError(messageOf(error));
    }
  }

  private removeSnapshots(): void {
    for (const file of this.snapshots.splice(0).map((name) => path.resolve(this.root, name))) {
      fs.rmSync(file, { force: true });
      // Its two folders go too, if they hold nothing else.
      for (const folder of ['..', '../..']) orUndefined(() => fs.rmdirSync(path.resolve(file, folder)));
    }
  }
}
