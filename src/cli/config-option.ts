import { existsSync } from 'node:fs';
import { type Command, Option } from 'commander';
import { InputError } from '../input/error.js';

export const USUAL_CONFIG = 'requote.yaml';

export function configOption(description = 'the config file'): Option {
  return new Option('-c, --config <file>', description).default(USUAL_CONFIG);
}

/** Folders above are not searched, so that a command cannot reach another bot's config by accident. */
export function findConfig(otherWay = 'write one with `requote init`'): string {
  if (existsSync(USUAL_CONFIG)) return USUAL_CONFIG;
  throw new InputError(
    `there is no ${USUAL_CONFIG} in this folder; name a config with -c FILE, or ${otherWay}`,
  );
}

/** "Check the path" would not help someone who gave none. */
export function requireUsualConfig(command: Command): void {
  if (command.name() !== 'init' && command.getOptionValueSource('config') === 'default') findConfig();
}
