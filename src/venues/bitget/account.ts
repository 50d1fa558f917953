import { SetupError } from '../adapter.js';
import { describeError, readEnum, readObject } from '../transport/json.js';
import { classicProtocol } from './classic/protocol.js';
import type { RestClient } from './client.js';
import { COSTS } from './dialect.js';
import { readListed } from './messages.js';
import { failureIn, isBadRequest, obstacleOf } from './refusals.js';
import {
  type AccountKind,
  CLASSIC_COIN_DELISTED,
  isCoinProduct,
  isDemoProduct,
  type Settings,
} from './settings.js';
import { SETTINGS_PATH } from './unified/protocol.js';

const NOT_UNIFIED = ['40084', '25245'];

/** Finds the kind of account, and refuses one that the settings do not fit. */
export async function checkAccount(client: RestClient, settings: Settings): Promise<AccountKind> {
  try {
    const unified = settings.account !== 'classic' && (await isUnified(client, settings));
    if (!unified) await checkClassic(client, settings);
    return unified ? 'unified' : 'classic';
  } catch (error) {
    const failure = failureIn(error);
    const obstacle = obstacleOf(failure);
    if (obstacle?.scope === 'account') {
      const refusal = `Bitget refused the account with \`environment: ${settings.environment}\``;
      throw new SetupError(`${refusal} (${failure.detail}). ${obstacle.remedy}`);
    }
    if (!isBadRequest(failure)) throw error;
    throw new SetupError(`${describeError(error)}. Check \`product\`, \`environment\` and \`endpoints\`.`);
  }
}

/** Only the venue's own word makes an account Classic: any other failure says nothing of its kind. */
async function isUnified(client: RestClient, settings: Settings): Promise<boolean> {
  let data: unknown;
  try {
    data = await client.get(SETTINGS_PATH, COSTS.account);
  } catch (error) {
    if (settings.account === 'auto' && NOT_UNIFIED.includes(failureIn(error).code ?? '')) return false;
    throw error;
  }
  const { accountMode, holdMode } = readObject(data, 'the account settings');
  const mode = readEnum(accountMode, ['unified', 'hybrid', 'upgrading', 'switching'], 'accountMode');
  if (mode === 'upgrading' || mode === 'switching') {
    throw new Error(`the Bitget account is ${mode} between Classic and Unified, and cannot trade yet`);
  }
  if (isDemoProduct(settings.product)) {
    throw new SetupError(
      `${settings.product} exists on Classic accounts only; drop the leading S of \`product\`.`,
    );
  }
  checkOneWay(holdMode);
  return true;
}

/** A Unified key can log in on Classic's socket, so only REST proves the kind. */
async function checkClassic(client: RestClient, settings: Settings): Promise<void> {
  const { product } = settings;
  if (isCoinProduct(product)) throw new SetupError(`This account is Classic. ${CLASSIC_COIN_DELISTED}`);
  const { instrumentsPath, marginModePath } = classicProtocol(settings).queries;
  const contracts = readListed(await client.getPublic(instrumentsPath, COSTS.instruments));
  // The position mode holds for the whole product type, but is read through one of its symbols.
  const contract = contracts.find((row) => row.symbolStatus === 'normal') ?? contracts[0];
  if (!contract) throw new SetupError(`Bitget lists no ${product} contract here; check \`product\`.`);

  const account = await client.get(marginModePath(String(contract.symbol)), COSTS.account);
  checkOneWay(readObject(account, 'the account').posMode);
  if (settings.countdownSeconds !== undefined) {
    throw new SetupError(
      'This Bitget account is Classic, which has no countdown cancel. ' +
        'Remove `countdownSeconds` and run `requote watchdog` instead.',
    );
  }
}

function checkOneWay(mode: unknown): void {
  if (readEnum(mode, ['one_way_mode', 'hedge_mode'], 'the position mode') === 'one_way_mode') return;
  throw new SetupError(
    'The Bitget account is in hedge mode, and Requote needs one-way mode. Close its futures positions ' +
      'and orders, then change the position mode in the futures settings; or use a sub-account.',
  );
}
