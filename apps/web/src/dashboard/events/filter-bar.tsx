import { useQuery } from '@tanstack/react-query';
import type { EventFilter, EventStatus } from '@webhook-it/contracts';
import { ListFilter, Search, X } from 'lucide-react';
import { type ReactNode, useEffect, useEffectEvent, useState } from 'react';
import { Button } from '../../components/button.js';
import { Select, TextField } from '../../components/fields.js';
import { FormModal } from '../../components/modal.js';
import { Moment } from '../../components/time.js';
import type { FormValues } from '../../data/form-values.js';
import { capitalize } from '../../text/format.js';
import { destinationChoicesQuery, endpointsQuery } from '../api.js';

const STATUSES: EventStatus[] = ['delivered', 'pending', 'failed', 'rejected', 'stored'];
const TEXT_FIELDS = ['endpoint', 'destination', 'account', 'type'] as const;
const TIME_FIELDS = ['since', 'until'] as const;
const TYPING_PAUSE_MS = 400;

interface FilterProps {
  filter: EventFilter;
  onChange: (filter: EventFilter) => void;
}

export function FilterBar({ filter, onChange }: FilterProps): ReactNode {
  const change = (changes: EventFilter): void => onChange({ ...filter, ...changes });
  const chips = [...TEXT_FIELDS, ...TIME_FIELDS].filter((field) => filter[field]);
  return (
    <div className="stack tight">
      <div className="filter-bar row wrap">
        <SearchBox applied={filter.q ?? ''} onSearch={(q) => change({ q })} />
        <Select
          aria-label="Status"
          value={filter.status ?? ''}
          onChange={(event) => change({ status: event.target.value as EventStatus })}
          options={[['', 'Any status'], ...STATUSES.map((status) => [status, capitalize(status)] as const)]}
        />
        <FormModal
          title="Filter events"
          trigger={<Button icon={ListFilter}>Filters</Button>}
          submitLabel="Apply"
          onSubmit={async (values) => change(filterFrom(values))}
        >
          <FilterFields filter={filter} />
        </FormModal>
      </div>
      {chips.length > 0 && (
        <div className="row wrap">
          {chips.map((field) => (
            <button
              key={field}
              type="button"
              className="filter-chip"
              title="Remove this filter"
              onClick={() => change({ [field]: undefined })}
            >
              {capitalize(field)}
              <strong className="truncate">
                {field === 'since' || field === 'until' ? <Moment at={filter[field]!} /> : filter[field]}
              </strong>
              <X />
            </button>
          ))}
        </div>
      )}
    </div>
  );
}

function SearchBox({ applied, onSearch }: { applied: string; onSearch: (text: string) => void }): ReactNode {
  // Null while nothing new is typed, so that the box follows the URL through back and forward.
  const [draft, setDraft] = useState<string | null>(null);
  if (draft === applied) setDraft(null);

  const search = useEffectEvent(onSearch);
  useEffect(() => {
    if (draft === null) return;
    const timer = setTimeout(() => search(draft), TYPING_PAUSE_MS);
    return () => clearTimeout(timer);
  }, [draft]);

  return (
    <form
      role="search"
      onSubmit={(event) => {
        event.preventDefault();
        onSearch(draft ?? applied);
      }}
    >
      <Search />
      <input
        className="control"
        type="search"
        aria-label="Search bodies"
        placeholder="Search bodies"
        value={draft ?? applied}
        onChange={(event) => setDraft(event.target.value)}
      />
    </form>
  );
}

function FilterFields({ filter }: { filter: EventFilter }): ReactNode {
  const suggestions = {
    endpoint: Object.keys(useQuery(endpointsQuery).data ?? {}),
    destination: useQuery(destinationChoicesQuery).data?.map(({ name }) => name) ?? [],
    account: undefined,
    type: undefined,
  };
  return (
    <>
      {TEXT_FIELDS.map((field) => (
        <TextField
          key={field}
          label={capitalize(field)}
          name={field}
          defaultValue={filter[field]}
          suggestions={suggestions[field]}
        />
      ))}
      {TIME_FIELDS.map((field) => (
        <TextField
          key={field}
          label={capitalize(field)}
          name={field}
          type="datetime-local"
          defaultValue={toLocalInput(filter[field])}
        />
      ))}
    </>
  );
}

function filterFrom(values: FormValues): EventFilter {
  const texts = TEXT_FIELDS.map((field) => [field, values.text(field)]);
  const times = TIME_FIELDS.map((field) => [field, new Date(values.required(field)).toJSON()]);
  return Object.fromEntries([...texts, ...times]);
}

/** A datetime-local input takes the reader's wall-clock time, with no zone. */
function toLocalInput(time = ''): string | undefined {
  const moment = new Date(time);
  return new Date(moment.getTime() - moment.getTimezoneOffset() * 60_000).toJSON()?.slice(0, 16);
}
