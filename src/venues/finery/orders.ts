import type { Logger } from 'pino';
import { ABOUT_RULES, type Command, type Outcome } from '../../core/venue/commands.js';
import type { VenueEvent } from '../../core/venue/events.js';
import { describeError, type JsonObject } from '../transport/json.js';
import { NotSent } from '../transport/rest.js';
import type { Connection } from './connection.js';
import { parseLossless } from './messages.js';
import type { OutcomeReader } from './outcomes.js';
import { readReply } from './replies.js';
import type { Request, RequestWriter } from './requests.js';
import { describeAnswer, JSON_BODY, type RestApi } from './rest-api.js';

interface Parts {
  readonly writer: RequestWriter;
  readonly outcomes: OutcomeReader;
  readonly connection: Connection;
  readonly rest: RestApi;
  readonly log: Logger;
  emit(event: VenueEvent): void;
  onRulesChanged(): void;
}

/** Requests that are never answered must not pile up on a connection that lives for days. */
const MAX_UNANSWERED = 5_000;
const MAX_REQUEST_ID = 2 ** 31 - 1;
const OFFLINE: Outcome = { kind: 'refused', reason: 'offline', detail: 'not connected to Finery' };

/** Sends commands and matches the replies to them. */
export class Orders {
  private readonly unanswered = new Map<number, Request>();
  private lastRequestId = 0;

  constructor(private readonly parts: Parts) {}

  send(command: Command): void {
    const request = this.parts.writer.write(command);
    if ('kind' in request) this.conclude(command, request);
    else if (this.sendOnSocket(request)) return;
    else if (request.method === 'del') void this.cancelOverRest(request);
    else this.conclude(command, OFFLINE);
  }

  onReply(message: JsonObject): void {
    if (message.reqId === undefined) {
      this.onNamelessReply(message);
      return;
    }
    const requestId = Number(message.reqId);
    const request = this.unanswered.get(requestId);
    if (!request) return;
    this.unanswered.delete(requestId);
    this.answer(request, () => message);
  }

  onConnectionLost(reason: string): void {
    const lost = [...this.unanswered.values()];
    this.unanswered.clear();
    for (const { command } of lost) this.conclude(command, { kind: 'unknown', detail: reason });
  }

  private sendOnSocket(request: Request): boolean {
    const requestId = (this.lastRequestId % MAX_REQUEST_ID) + 1;
    if (!this.parts.connection.request(requestId, request.method, request.fields)) return false;
    this.lastRequestId = requestId;
    this.unanswered.set(requestId, request);
    if (this.unanswered.size > MAX_UNANSWERED) this.giveUpOldest('the venue never answered');
    return true;
  }

  /** Only cancels go this way: an order placed over REST would not be cancelled on a disconnect. */
  private async cancelOverRest(request: Request): Promise<void> {
    try {
      const response = await this.parts.rest.command(request.method, request.fields);
      const { status, body } = response;
      if ((status === 200 || status === 400) && JSON_BODY.test(body)) {
        this.answer(request, () => parseLossless(body));
      } else if (status === 429) {
        this.conclude(request.command, { kind: 'refused', reason: 'rate-limit', detail: 'HTTP 429' });
      } else this.conclude(request.command, { kind: 'unknown', detail: describeAnswer(response) });
    } catch (error) {
      const unknown: Outcome = { kind: 'unknown', detail: describeError(error) };
      this.conclude(request.command, error instanceof NotSent ? OFFLINE : unknown);
    }
  }

  private answer(request: Request, readMessage: () => unknown): void {
    let outcome: Outcome;
    try {
      outcome = this.parts.outcomes.read(request, readReply(readMessage()));
    } catch (error) {
      const detail = `the reply to ${request.method} could not be read: ${describeError(error)}`;
      this.parts.emit({ type: 'resync', detail });
      outcome = { kind: 'unknown', detail };
    }
    this.conclude(request.command, outcome);
  }

  /** An error may come without its request's id. A guess could call a resting order refused. */
  private onNamelessReply(message: JsonObject): void {
    if (message.error === undefined && message.reply === undefined) return;
    const reply = readReply(message);
    if (reply.kind === 'done') return;
    const { detail } = reply.error;
    this.parts.log.warn({ detail }, 'an error named no request');
    const outcome = this.parts.outcomes.failed(reply.error);
    // The core never hears this reason, so it would not ask for the rules itself.
    if (outcome.kind === 'refused' && ABOUT_RULES.includes(outcome.reason)) this.parts.onRulesChanged();
    if (this.unanswered.size === 1) this.giveUpOldest(detail);
  }

  private giveUpOldest(detail: string): void {
    const [oldest] = this.unanswered;
    if (!oldest) return;
    const [requestId, { command }] = oldest;
    this.unanswered.delete(requestId);
    this.conclude(command, { kind: 'unknown', detail });
  }

  private conclude(command: Command, outcome: Outcome): void {
    this.parts.emit({ type: 'outcome', commandId: command.id, outcome });
  }
}
