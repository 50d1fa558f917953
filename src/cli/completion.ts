import { Argument, type Command } from 'commander';
import { SCRIPTS } from './text/completion.js';

const HELP = `
  bash, in ~/.bashrc:                  eval "$(requote completion bash)"
  zsh, in ~/.zshrc after compinit:     eval "$(requote completion zsh)"
  fish, in ~/.config/fish/config.fish: requote completion fish | source`;

export function register(program: Command): void {
  program
    .command('completion')
    .description('print a script that completes commands and options in your shell')
    .addArgument(new Argument('<shell>').choices(Object.keys(SCRIPTS)))
    .addHelpText('after', HELP)
    .action((shell: keyof typeof SCRIPTS) => {
      process.stdout.write(`${SCRIPTS[shell](program).join('\n')}\n`);
    });
}
