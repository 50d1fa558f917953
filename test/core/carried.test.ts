import { expect, it } from 'vitest';
import { Desk, dialect, ladder } from './desk.js';

it('does not pass what is left of a dropped level on to a later quote', () => {
  const market = (levels) => ({ a: { quote: ladder(levels), requote: { afterFill: 'remainder' } } });
  const desk = new Desk(market(2), { amend: { ...dialect.amend, partlyFilled: false } }).pass(200);
  desk.fill(desk.resting('bid')[0], 0.25);
  expect(desk.pass(200).move(999)).toContainEqual(expect.objectContaining({ action: 'cancel', side: 'bid' }));
  desk.configure(market(1));
  desk.fill(desk.pass(500).resting('bid')[0], 1);
  expect(desk.pass(500).restingSize('bid')).toBe(1);
});

it('waits for a replacement whose amend was accepted just before its timeout', () => {
  const amend = { ...dialect.amend, identity: 'new-ids' };
  const desk = new Desk({ a: { quote: ladder(1) } }, { amend }).pass(200);
  const command = desk.move(1000.2).find(({ side }) => side === 'bid');
  desk.unanswered.splice(0);
  desk.pass(2800).report({ ...desk.resting('bid')[0], status: 'closed' });
  desk.account.handle({ type: 'outcome', commandId: command.id, outcome: { kind: 'accepted' } });
  expect(desk.pass(1000).resting('bid')).toEqual([]);
  expect(desk.pass(3000).prices('bid')).toEqual([999.2]);
});
