import { compileGlobs, type EventTypeDefinition, LIST_TEXT } from '@webhook-it/contracts';
import { type ReactNode, useId, useState } from 'react';
import { TextField } from '../components/fields.js';
import { Loaded } from '../components/states.js';
import { formatNumber } from '../text/format.js';
import { useCatalogue } from './account.js';
import { EventType, searchTypes, TYPES_AT_A_TIME } from './event-type.js';

const SEARCH_FROM = 8;

/** Submits `typeScope`, and `eventTypes` as names and globs with commas between them. */
export function TypePicker({ chosen }: { chosen: string[] | undefined }): ReactNode {
  const catalogue = useCatalogue();
  return (
    <Loaded query={catalogue}>
      {(types) =>
        types.length > 0 ? (
          <Choices types={types} chosen={chosen} />
        ) : (
          <TextField
            label="Event types"
            name="eventTypes"
            defaultValue={chosen?.join(', ')}
            placeholder="invoice.*, customer.created"
            hint="Names, with * for any text. All types if empty."
          />
        )
      }
    </Loaded>
  );
}

function Choices({
  types,
  chosen,
}: {
  types: EventTypeDefinition[];
  chosen: string[] | undefined;
}): ReactNode {
  const id = useId();
  const isListed = (text: string): boolean => types.some(({ name }) => name === text);
  const [takesAll, setTakesAll] = useState(!chosen);
  const [names, setNames] = useState(() => chosen?.filter(isListed) ?? []);
  const [others, setOthers] = useState(() => chosen?.filter((text) => !isListed(text)).join(', ') ?? '');
  const [search, setSearch] = useState('');

  const [touched, setTouched] = useState(new Set(chosen));

  const globs = LIST_TEXT.parse(others) ?? [];
  const isCovered = compileGlobs(globs);
  const toggle = (name: string): void => {
    setNames(names.includes(name) ? names.filter((other) => other !== name) : [...names, name]);
    setTouched(new Set(touched).add(name));
  };
  // What was there keeps its order, so that a choice that is left alone is no change.
  const now = new Set([...names, ...globs]);
  const submitted = new Set([...(chosen ?? []).filter((text) => now.has(text)), ...now]);
  const found = searchTypes(types, search);
  // What is or was ticked stays in sight, however far down it is.
  const shown = found.filter(({ name }, index) => index < TYPES_AT_A_TIME || touched.has(name));

  return (
    <fieldset className="type-picker stack tight">
      <legend>Event types</legend>
      <input type="hidden" name="eventTypes" value={takesAll ? '' : [...submitted].join(', ')} />
      <label className="row">
        <input
          type="radio"
          name="typeScope"
          value="all"
          checked={takesAll}
          onChange={() => setTakesAll(true)}
        />
        All, including those added later
      </label>
      <label className="row">
        <input
          type="radio"
          name="typeScope"
          value="some"
          checked={!takesAll}
          onChange={() => setTakesAll(false)}
        />
        Only those I choose
      </label>
      {!takesAll && (
        <>
          {types.length >= SEARCH_FROM && (
            <input
              className="control"
              type="search"
              aria-label="Search event types"
              placeholder="Search event types"
              value={search}
              onChange={(event) => setSearch(event.target.value)}
              // Enter would save the form.
              onKeyDown={(event) => event.key === 'Enter' && event.preventDefault()}
            />
          )}
          {found.length === 0 && <p className="muted">No event type matches.</p>}
          <ul className="event-types">
            {shown.map((type) => (
              <li key={type.name}>
                <input
                  type="checkbox"
                  id={id + type.name}
                  checked={names.includes(type.name) || isCovered(type.name)}
                  disabled={isCovered(type.name)}
                  onChange={() => toggle(type.name)}
                />
                <EventType type={type} labelFor={id + type.name} />
              </li>
            ))}
          </ul>
          {shown.length < found.length && (
            <p className="muted">Search to find the other {formatNumber(found.length - shown.length)}.</p>
          )}
          <TextField
            label="Patterns"
            value={others}
            onChange={(event) => setOthers(event.target.value)}
            placeholder={`${types[0]!.name.split('.')[0]}.*`}
            hint="Optional, with commas between them. A * stands for any text, and takes in later types too."
          />
        </>
      )}
    </fieldset>
  );
}
