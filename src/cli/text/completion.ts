/** Completion scripts, written from the commands' own definitions so that the two cannot drift apart. */
import type { Command, Option } from 'commander';

export const SCRIPTS = { bash, zsh, fish };

function bash(program: Command): string[] {
  const offer = (words: readonly string[]): string => `words=${quoted(words.join(' '))}`;
  const valueCases = program.commands.flatMap((command) =>
    optionsOf(command)
      .filter(takesValue)
      .map((option) => {
        const patterns = flagsOf(option).map((flag) => `${command.name()}:${flag}`);
        const action = takesPath(option) ? 'compopt -o default 2>/dev/null' : offer(option.argChoices ?? []);
        return `    ${patterns.join('|')}) ${action} ;;`;
      }),
  );
  const commandCases = program.commands.map((command) => {
    const words = [...choicesOf(command), ...optionsOf(command).flatMap(flagsOf)];
    // More files may follow the first, as after --data.
    const files = optionsOf(command).some((option) => option.variadic && takesPath(option));
    return `    ${command.name()}:*) ${offer(words)}${files ? '; compopt -o default 2>/dev/null' : ''} ;;`;
  });
  const first = [
    ...program.commands.map((command) => command.name()),
    ...optionsOf(program).flatMap(flagsOf),
  ];
  return [
    '_requote() {',
    '  local words=',
    `  case "\${COMP_WORDS[1]}:\${COMP_WORDS[COMP_CWORD-1]}" in`,
    ...valueCases,
    ...commandCases,
    '  esac',
    `  if [ "$COMP_CWORD" = 1 ]; then ${offer(first)}; fi`,
    `  COMPREPLY=($(compgen -W "$words" -- "\${COMP_WORDS[COMP_CWORD]}"))`,
    '}',
    'complete -F _requote requote',
  ];
}

function zsh(program: Command): string[] {
  const specs = (command: Command): string[] =>
    optionsOf(command).flatMap((option) => {
      const values = takesPath(option)
        ? '_files'
        : option.argChoices
          ? `(${option.argChoices.join(' ')})`
          : ' ';
      const value = takesValue(option) ? `:${option.name()}:${values}` : '';
      const description = option.description.replace(/[[\]:\\]/g, '\\$&');
      return flagsOf(option).map((flag) => `*${flag}[${description}]${value}`);
    });
  const cases = program.commands.map((command) => {
    const choices = choicesOf(command);
    const files = optionsOf(command).some((option) => option.variadic && takesPath(option));
    const rest = choices.length > 0 ? [`1:argument:(${choices.join(' ')})`] : files ? ['*:file:_files'] : [];
    return `    ${command.name()}) _arguments ${[...specs(command), ...rest].map(quoted).join(' ')} ;;`;
  });
  const commands = program.commands.map((command) => quoted(`${command.name()}:${command.description()}`));
  return [
    '_requote() {',
    '  if (( CURRENT == 2 )); then',
    `    local -a subcommands=(${commands.join(' ')})`,
    '    _describe command subcommands',
    '    return',
    '  fi',
    '  shift words',
    '  (( CURRENT-- ))',
    '  case $words[1] in',
    ...cases,
    '  esac',
    '}',
    'compdef _requote requote',
  ];
}

function fish(program: Command): string[] {
  const lines = program.commands.flatMap((command) => {
    const within = `-n ${quoted(`__fish_seen_subcommand_from ${command.name()}`)}`;
    const options = optionsOf(command).map((option) => {
      const flags = flagsOf(option).map((flag) => flag.replace(/^--/, '-l ').replace(/^-(?=.$)/, '-s '));
      const values = takesPath(option) ? '-r -F' : `-x -a ${quoted(option.argChoices?.join(' ') ?? '')}`;
      return [within, ...flags, ...(takesValue(option) ? [values] : []), '-d', quoted(option.description)];
    });
    const choices = choicesOf(command);
    return [
      `-n __fish_use_subcommand -a ${command.name()} -d ${quoted(command.description())}`,
      ...(choices.length > 0 ? [`${within} -a ${quoted(choices.join(' '))}`] : []),
      ...options.map((words) => words.join(' ')),
    ];
  });
  return ['-f', ...lines].map((line) => `complete -c requote ${line}`);
}

function optionsOf(command: Command): Option[] {
  return command.createHelp().visibleOptions(command);
}

function choicesOf(command: Command): string[] {
  return command.registeredArguments.flatMap(({ argChoices }) => argChoices ?? []);
}

function flagsOf({ short, long }: Option): string[] {
  return [short, long].filter((flag) => flag !== undefined);
}

function takesValue({ required, optional }: Option): boolean {
  return required || optional;
}

function takesPath({ flags }: Option): boolean {
  return /[<[](file|folder)/.test(flags);
}

/** All three shells read this form. */
function quoted(text: string): string {
  return `'${text.replaceAll("'", "'\\''")}'`;
}
