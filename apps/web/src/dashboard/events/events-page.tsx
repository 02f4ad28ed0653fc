import './events-page.css';
import { type ReactNode, useState } from 'react';
import { useParams } from 'react-router';
import { PageHeader } from '../../components/layout.js';
import { useSession } from '../session/session.js';
import { BulkReplay } from './bulk-replay.js';
import { EventList } from './event-list.js';
import { EventPanel } from './event-panel.js';
import { FilterBar } from './filter-bar.js';
import { isFiltered, useFilterInUrl } from './filter-in-url.js';
import { ReplayProgress } from './replay-progress.js';

export function EventsPage(): ReactNode {
  const { id } = useParams();
  const { mayReplay } = useSession();
  const [filter, setFilter] = useFilterInUrl();
  const [startedId, setStartedId] = useState<string>();
  return (
    <div className="events-page" data-has-selection={id !== undefined}>
      <div className="events-browser">
        <PageHeader
          title="Events"
          actions={
            mayReplay &&
            isFiltered(filter) && (
              <BulkReplay filter={filter} onStarted={(replay) => setStartedId(replay.id)} />
            )
          }
        />
        <FilterBar filter={filter} onChange={setFilter} />
        <EventList key={JSON.stringify(filter)} filter={filter} selectedId={id} />
        {/* Below the list, so that its coming and going moves no row. */}
        <ReplayProgress startedId={startedId} />
      </div>
      {id && <EventPanel key={id} id={id} />}
    </div>
  );
}
