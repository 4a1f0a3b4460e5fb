import { setFlagsFromString } from 'node:v8';
import { Argument, Command, CommanderError, InvalidArgumentError, Option } from 'commander';
import { version } from '../package.json';
import { type ToolName, toolNames, variableFor } from '../core/model/tools';
import { messageOf, UserError } from '../core/model/user-error';
import type { AskFlags } from './ask';
import type { AuditFlags } from './audit';
import type { CompareFlags } from './compare';
import { exitCodes } from './exit-codes';
import type { DoctorFlags } from './doctor';
import type { ExplainFlags } from './explain';
import type { ListFlags } from './list';
import type { ListingFlags } from './listing';
import type { PlaybackFlags } from './playback';
import type { ReproduceFlags } from './reproduce';
import type { RunFlags } from './run';
import type { ShowFlags } from './show';

// Each verb loads its own code, so that none pays for the others' at start-up.

// Optimising a grammar takes longer than most commands do, and Node would wait for it before it exits.
setFlagsFromString('--no-wasm-dynamic-tiering');
setFlagsFromString('--no-wasm-tier-up');

function atLeast(least: number, whole: boolean): (text: string) => number {
  return (text) => {
    const number = Number(text);
    if (text.trim() && number >= least && (whole ? Number.isInteger(number) : Number.isFinite(number))) return number;
    throw new InvalidArgumentError(`Give a ${whole ? 'whole ' : ''}number of at least ${least}.`);
  };
}

const argv = process.argv.slice(2);
const separator = argv.includes('--') ? argv.indexOf('--') : argv.length;
const verifierArgs = argv.slice(separator + 1);
const json = ['--json', 'print one JSON document and nothing else'] as const;
const trace = ['--trace', 'print every step of the counterexamples'] as const;
const tool = (name: ToolName): Option =>
  new Option(`--${name} <path>`, `the ${name} to run, if not the one on PATH`).env(variableFor(name));
const withTools = (command: Command): Command => toolNames.reduce((own, name) => own.addOption(tool(name)), command);
const launcher = (): Option =>
  new Option('--launcher <command>', 'start each process through this, such as srun').env('PROOFSCOPE_LAUNCHER');
const sourceMap = (): Option =>
  new Option('--source-map <from=to>', 'where the sources below a recorded folder are here; may be repeated').argParser(
    (text, map: Record<string, string> | undefined) => {
      const [, from, to] = /^(.+?)=(.+)$/.exec(text) ?? [];
      if (from && to) return { ...map, [from]: to };
      throw new InvalidArgumentError('Give a recorded folder, "=", and a local one.');
    },
  );
const expandMacros = ['--expand-macros', 'compile Rust to find the harnesses that macros make, too'] as const;
const exitHelp = '\nExit codes: 0 all verified, 1 a proof failed, 2 an error or wrong usage, 3 inconclusive.';

const exporting = (command: Command): Command =>
  command
    .option('--sarif <file>', 'write the failures, with their causes, as SARIF 2.1.0')
    .option('--junit <file>', 'write the verdicts as JUnit XML')
    .option('--markdown <file>', 'write a summary in Markdown')
    .option('--lcov <file>', 'write the coverage in the LCOV format')
    .addOption(new Option('--benchcomp', "print what a parser of benchcomp's returns").conflicts('json'));

function shard(text: string): RunFlags['shard'] {
  const [index = 0, count = 0] = /^(\d+)\/(\d+)$/.exec(text)?.slice(1).map(Number) ?? [];
  if (index >= 1 && index <= count) return { index, count };
  throw new InvalidArgumentError('Give I/N, with I from 1 to N.');
}

const program = new Command('proofscope')
  .description('Runs proof harnesses and debugs their counterexamples.')
  .version(version)
  .showHelpAfterError('Add --help to see the usage.')
  .exitOverride();

program
  .command('list')
  .description('list the harnesses in files and folders')
  .argument('[paths...]', 'files and folders (default: the current folder)')
  .option(...expandMacros)
  .addOption(tool('kani'))
  .option(...json)
  .action(async (paths: string[], flags: ListFlags) => (await import('./list')).list(paths, flags));

withTools(exporting(program.command('run')))
  .description('verify the harnesses in files and folders')
  .usage('[options] [paths...] [-- verifier arguments]')
  .argument('[paths...]', 'files and folders (default: the current folder)')
  .option('--harness <name>', 'only this harness or function; may be repeated', (name, names: string[] = []) => [
    ...names,
    name,
  ])
  .addOption(
    new Option('--verifier <name>', 'prove the functions that --harness names with this one').choices(['kmir']),
  )
  .option('--changed', 'run only what is outdated, and report the rest from the store')
  .option('--failed', 'only the proofs whose last run was not verified')
  .option('--shard <i/n>', 'only the i-th of n parts of the proofs', shard)
  .option('--bundle <file>', 'write the results, with their traces and sources, into one file')
  .option('--coverage', 'report which lines the proofs reach')
  .option('--search-bounds', 'raise configured unwinding bounds that are too low')
  .option('--bound-budget <seconds>', 'how long to search for bounds (default: 20); 0 for no search', atLeast(0, false))
  .option('--unsliced <property>', 'find a whole counterexample to one property, without slicing')
  .option('--jobs <n>', 'how many proofs run at once (default: one per processor)', atLeast(1, true))
  .option('--memory-limit <MiB>', 'the memory that the proofs may take, each and together', atLeast(0, false))
  .addOption(launcher())
  .option('--timeout <seconds>', 'stop a proof after this long; 0 for never', atLeast(0, false))
  .option('--no-reachability', 'skip the run that checks that what passed is reached')
  .option('--no-shrink', "keep the solver's first counterexamples, and look for no smaller ones")
  .option(...expandMacros)
  .option('--verbose', 'print each command as it starts')
  .option(...trace)
  .option(...json)
  .addHelpText('after', exitHelp)
  .action(async (paths: string[], flags: RunFlags) => {
    process.exitCode = await (await import('./run')).run(paths, verifierArgs, flags);
  });

exporting(program.command('show'))
  .description('show results that were made elsewhere')
  .argument('<paths...>', 'bundles, or files and folders from CBMC, Kani, JBMC, KMIR, cbmc-viewer, Litani or TF-RMM')
  .addOption(sourceMap())
  .option('--harness <name>', 'only this proof, where there are several')
  .option('--property <id>', 'print the counterexample of this property only')
  .option(...trace)
  .option(...json)
  .addHelpText('after', exitHelp)
  .action(async (paths: string[], flags: ShowFlags) => {
    process.exitCode = await (await import('./show')).show(paths, flags);
  });

const failure = (command: Command): Command =>
  command
    .addArgument(
      new Argument('[path]', 'results as for show, or a source or a folder that has a stored failure').default(
        '',
        'the newest failure',
      ),
    )
    .option('--property <id>', 'the failure (default: the first root)')
    .option('--harness <name>', 'the proof, where there are several')
    .addOption(sourceMap());

withTools(failure(program.command('explain')))
  .description('say which inputs and which writes make a property fail')
  .option('--all', 'open all that is folded: lesser inputs, the set-up, earlier rounds')
  .option('--no-shrink', "take the solver's first counterexample, and not the smallest")
  .option('--shrink-for <seconds>', 'go on looking for a smaller counterexample', atLeast(0.1, false))
  .option('--sliced', 'take a sliced trace as it is, and do not fetch the whole one')
  .addOption(launcher())
  .addOption(new Option('--summaries', 'print one line for each failure, in JSON').hideHelp())
  .option(...json)
  .action(async (path: string, flags: ExplainFlags) => (await import('./explain')).explain(path, flags));

withTools(failure(program.command('reproduce')))
  .description('write a C test with the inputs of a counterexample, build it with sanitizers, and run it')
  .option('-o, --output <file>', 'the file to write (default: HARNESS_regression.c)')
  .option('--force', 'replace that file if it exists')
  .option(...json)
  .addHelpText('after', '\nExit codes: 0 the failure reproduced, 2 an error or a refusal, 3 it did not reproduce.')
  .action(async (path: string, flags: ReproduceFlags) => {
    process.exitCode = await (await import('./reproduce')).reproduce(path, flags);
  });

program
  .command('replay')
  .description('build a test that reproduce has written from the sources as they are now, and run it')
  .argument('<test>', 'the file of the test')
  .option(...json)
  .addHelpText('after', '\nExit codes: 0 it passes, 1 it fails, 2 an error, 3 it cannot be run to its end.')
  .action(async (path: string, flags: { json?: boolean }) => {
    process.exitCode = await (await import('./replay')).replay(path, flags);
  });

const each = (text: string, texts: string[] = []): string[] => [...texts, text];

withTools(program.command('ask'))
  .description('ask the solver whether a proof can fail, or reach a line, under conditions')
  .argument('<source>', 'the source file of the harness')
  .option('--harness <name>', 'the harness, if the file has several')
  .option('--property <id>', 'the property that is to fail (default: any)')
  .option('--given <condition>', 'an expression over the inputs, or "FILE:LINE: EXPRESSION"; may be repeated', each)
  .option('--reach <file:line>', 'ask for an execution that gets to this line')
  .option('--range <input>', 'ask for the least and the greatest value that fails, or that gets to the line')
  .option('--timeout <seconds>', 'give each run of the solver this long', atLeast(0, false))
  .addOption(launcher())
  .option(...json)
  .addHelpText('after', '\nExit codes: 0 yes or no, 2 an error or wrong usage, 3 unknown or impossible.')
  .action(async (source: string, flags: AskFlags) => {
    process.exitCode = await (await import('./ask')).ask(source, flags);
  });

withTools(program.command('audit'))
  .description('find the assumptions that passing proofs do not need, and the writes that they do not check')
  .argument('[paths...]', 'files and folders (default: the current folder)')
  .option('--harness <name>', 'only this harness or function; may be repeated', each)
  .option('--seconds <n>', 'the time for each proof (default: 30 times its own, and at least 60)', atLeast(0, false))
  .addOption(launcher())
  .option(...json)
  .addHelpText('after', '\nExit codes: 0 the audit is complete, 2 an error or wrong usage, 3 it is not.')
  .action(async (paths: string[], flags: AuditFlags) => {
    process.exitCode = await (await import('./audit')).audit(paths, flags);
  });

program
  .command('compare')
  .description('show new failures, fixes, lost coverage and slow-downs')
  .argument('<old>', "a bundle, the output of run --json, other results, or benchcomp's result.yaml alone")
  .argument('[new]', 'the same')
  .option('--ratio <n>', 'a slow-down is more than this many times the old time (default: 1.5)', atLeast(1, false))
  .option('--min-seconds <n>', 'and takes at least this long (default: 10)', atLeast(0, false))
  .option('--variants <old,new>', "the variants of benchcomp's to compare")
  .option('--markdown', 'print the table in Markdown')
  .option(...json)
  .addHelpText('after', '\nExit codes: 0 no regression, 1 a regression, 2 an error or wrong usage.')
  .action(async (old: string, fresh: string | undefined, flags: CompareFlags) => {
    process.exitCode = await (await import('./compare')).compare(old, fresh, flags);
  });

program
  .command('new')
  .description('write a harness that calls a function with any arguments')
  .argument('<file>', 'the source file of the function')
  .argument('<function>', 'its name')
  .action(async (file: string, name: string) => (await import('./new')).newProof(file, name));

program
  .command('playback')
  .description("print unit tests that repeat a Rust harness's counterexamples")
  .argument('<file>', 'the source file of the harness')
  .option('--harness <name>', 'the harness, if the file has several')
  .addOption(tool('kani'))
  .action(async (file: string, flags: PlaybackFlags) => (await import('./playback')).playback(file, flags));

for (const [kind, what] of [
  ['goto', 'the goto program'],
  ['loops', 'the loops'],
] as const) {
  withTools(program.command(kind))
    .description(`print ${what} of a harness`)
    .argument('<file>', 'the source file of the harness')
    .option('--harness <name>', 'the harness or function, if the file has several')
    .action(async (file: string, flags: ListingFlags) => (await import('./listing')).listing(kind, file, flags));
}

withTools(program.command('doctor'))
  .description('check which verifiers are installed, and say how to get the others')
  .addOption(launcher())
  .option(...json)
  .addHelpText('after', '\nExit codes: 0 a verifier is ready, 2 none is.')
  .action(async (flags: DoctorFlags) => {
    process.exitCode = await (await import('./doctor')).doctor(flags);
  });

program
  .command('dap')
  .description('run the debug adapter on standard input and output')
  .action(async () => (await import('../debug-adapter/session')).serve());

// A reader such as `head` may leave early. The reports and the exit code are still wanted then.
process.stdout.on('error', () => argv[0] === 'dap' && process.exit());

program.parseAsync(argv[0] === 'run' ? argv.slice(0, separator) : argv, { from: 'user' }).catch((error: unknown) => {
  process.exitCode = error instanceof CommanderError && error.exitCode === 0 ? 0 : exitCodes.error;
  if (error instanceof CommanderError) return;
  console.error(
    `proofscope: ${error instanceof UserError || !(error instanceof Error) ? messageOf(error) : error.stack}`,
  );
});
