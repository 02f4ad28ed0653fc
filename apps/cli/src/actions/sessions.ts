import type { SignedOnPerson } from '@webhook-it/contracts';
import { withGateway } from '../connection.js';
import { CommandError } from '../failure.js';
import { printable } from '../output/printable.js';
import { type Columns, localTime, type OutputOptions, printList } from '../output/table.js';

const COLUMNS: Columns<SignedOnPerson> = {
  ID: ({ id }) => id,
  NAME: ({ name }) => name,
  ROLE: ({ role }) => role,
  SESSIONS: ({ sessions }) => String(sessions),
  UNTIL: ({ lastExpiresAt }) => localTime(lastExpiresAt),
};

export async function list(options: OutputOptions): Promise<void> {
  printList(
    options,
    await withGateway(({ client }) => client.sessions.list()),
    COLUMNS,
    'nobody is signed on',
  );
}

export async function end(given: string): Promise<void> {
  const ended = await withGateway(async ({ client }) => {
    const people = await client.sessions.list();
    // People choose their own names, so an id goes first.
    const withId = people.filter(({ id }) => id === given);
    const named = people.filter(
      ({ name }) => name === given || name.startsWith(`${given} (`) || name.endsWith(`(${given})`),
    );
    const [person, ...others] = withId.length > 0 ? withId : named;
    if (!person) throw new CommandError(`nobody is signed on as ${given}; 'wi sessions' lists who is`);
    if (others.length > 0)
      throw new CommandError(`several people are signed on as ${given}; give the id of one`);
    await client.sessions.end(person.id);
    return person;
  });
  console.log(printable(`ended ${ended.sessions} session(s) of ${ended.name}`));
}
