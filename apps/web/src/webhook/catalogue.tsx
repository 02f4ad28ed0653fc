import '../components/table.css';
import type { EventTypeDefinition } from '@webhook-it/contracts';
import { Tags } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { Button } from '../components/button.js';
import { Card } from '../components/layout.js';
import { SearchBox } from '../components/search-box.js';
import { Empty } from '../components/states.js';
import { formatNumber } from '../text/format.js';
import { EventType, searchTypes, TYPES_AT_A_TIME } from './event-type.js';

interface CatalogueProps {
  types: EventTypeDefinition[];
  actionsFor?: (type: EventTypeDefinition) => ReactNode;
}

export function Catalogue({ types, actionsFor }: CatalogueProps): ReactNode {
  const [search, setSearch] = useState('');
  const [limit, setLimit] = useState(TYPES_AT_A_TIME);
  const found = searchTypes(types, search);
  return (
    <Card
      title="Catalogue"
      description="An example shows the data of an event."
      actions={<SearchBox label="Search event types" applied={search} onSearch={setSearch} />}
    >
      {found.length === 0 && <Empty icon={Tags} title="No event type matches" />}
      <ul className="event-types">
        {found.slice(0, limit).map((type) => (
          <li key={type.name}>
            <EventType type={type} />
            {actionsFor?.(type)}
          </li>
        ))}
      </ul>
      {found.length > limit && (
        <div className="show-more">
          <Button onClick={() => setLimit(limit + TYPES_AT_A_TIME)}>
            Show more ({formatNumber(found.length - limit)} left)
          </Button>
        </div>
      )}
    </Card>
  );
}
