#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { Command, CommanderError } from 'commander';
import { InputError, keepFlagsInMessages, messageOf } from '../api/internal/wording.js';
import { COMMANDS, type CommandModule } from './commands.js';
import { Exit } from './exit-codes.js';

async function load(command: Command): Promise<void> {
  const [{ define, fileRules }, { checkFiles }, { checkValues, suggestFlags }] = await Promise.all([
    import(`./commands/${command.name()}.js`) as Promise<CommandModule>,
    import('./file-checks.js'),
    import('./usage.js'),
  ]);
  command.hook('preAction', async (_, acting) => {
    checkValues(acting.opts());
    await checkFiles(acting, fileRules);
  });
  define(command);
  suggestFlags(command);
}

async function main(): Promise<void> {
  const { version } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8')) as {
    version: string;
  };
  const program = new Command('plumbline')
    .description("Turns an IMU's byte stream into attitude, on time.")
    .version(version)
    .enablePositionalOptions()
    .exitOverride()
    .addHelpText('after', '\nExample:\n  plumbline run sim');

  // Only the command that was asked for is loaded, which keeps start-up short.
  const [first, second] = process.argv.slice(2);
  const asked = first === 'help' ? second : first;
  for (const [name, summary] of Object.entries(COMMANDS)) {
    const command = program.command(name).description(summary);
    if (name === asked) await load(command);
  }
  // Commander would answer "help" for an unknown command with the general help, and no word of the mistake.
  if (first === 'help' && second !== undefined && !second.startsWith('-') && !Object.hasOwn(COMMANDS, second))
    return void (await program.parseAsync([second], { from: 'user' }));
  await program.parseAsync();
}

function fail(error: unknown): void {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : Exit.badInput;
  } else if (error instanceof InputError) {
    console.error(`error: ${error.message}`);
    process.exitCode = Exit.badInput;
  } else {
    console.error(
      process.env.PLUMBLINE_DEBUG
        ? error
        : `internal error: ${messageOf(error)}\nPlease report it. PLUMBLINE_DEBUG=1 shows where it happened.`,
    );
    process.exitCode = Exit.internal;
  }
}

keepFlagsInMessages();
process.on('uncaughtException', (error) => {
  fail(error);
  process.exit();
});
// A reader that has gone away, as after "| head", is no fault. Writers of data notice it and stop.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});
await main().catch(fail);
