import { useQuery } from '@tanstack/react-query';
import { Tags, Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { Button } from '../../components/button.js';
import { ChangeModal, untagged } from '../../components/change-modal.js';
import { Card, Page } from '../../components/layout.js';
import { Empty, Loaded } from '../../components/states.js';
import { countOf } from '../../text/format.js';
import { CATALOGUE_POLL_MS, readCatalogue } from '../../webhook/account.js';
import { Catalogue } from '../../webhook/catalogue.js';
import { api } from '../api.js';
import { lookups } from '../lookups.js';
import { EditEventType, NewEventType } from './event-type-form.js';

export function EventTypesPage(): ReactNode {
  const catalogue = useQuery({
    queryKey: ['event-types'],
    queryFn: () => readCatalogue(api.eventTypes.list),
    refetchInterval: CATALOGUE_POLL_MS,
  });
  return (
    <Page
      title="Event types"
      description="What you publish, as subscribers read it in the portal."
      actions={<NewEventType />}
    >
      <Loaded query={catalogue}>
        {(types) =>
          types.length > 0 ? (
            <Catalogue types={types} actionsFor={(type) => <Actions name={type.name} />} />
          ) : (
            <Card>
              <Empty icon={Tags} title="No event types yet">
                Once there are some, subscribers pick from them, and a subscription that matches none is
                refused.
              </Empty>
            </Card>
          )
        }
      </Loaded>
    </Page>
  );
}

function Actions({ name }: { name: string }): ReactNode {
  return (
    <div className="row">
      <EditEventType name={name} />
      <ChangeModal
        title={`Delete ${name}?`}
        trigger={<Button variant="quiet" icon={Trash2} label={`Delete ${name}`} />}
        submitLabel="Delete event type"
        danger
        load={() => lookups.eventTypeDeletion(name).then(untagged)}
        onSubmit={() => api.eventTypes.remove(name)}
      >
        {({ chosenBy }) => (
          <p>
            Subscribers can no longer pick it.{' '}
            {chosenBy === 0
              ? 'No webhook has chosen it by name.'
              : `${countOf(chosenBy, 'webhook has', 'webhooks have')} chosen it by name, and will go on getting its events.`}
          </p>
        )}
      </ChangeModal>
    </div>
  );
}
