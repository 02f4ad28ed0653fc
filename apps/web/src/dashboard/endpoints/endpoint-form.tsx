import type { ExpandedEndpoint } from '@webhook-it/contracts';
import { Pencil, Plus } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { Button, type ButtonProps } from '../../components/button.js';
import { CheckField, FieldGroup, TextField } from '../../components/fields.js';
import { FormModal } from '../../components/modal.js';
import { Segmented } from '../../components/segmented.js';
import { announceSaved } from '../announce-saved.js';
import { api } from '../api.js';
import { DestinationNameField } from '../destinations/destination-name-field.js';
import { useSession } from '../session/session.js';
import { endpointInput, pathOf } from './endpoint-input.js';
import { ProviderFields } from './provider-fields.js';

const ROUTES = ['To a URL', 'To a destination'] as const;

export function NewEndpoint(): ReactNode {
  return (
    <FormModal
      title="New endpoint"
      trigger={
        <Button variant="primary" icon={Plus}>
          New endpoint
        </Button>
      }
      submitLabel="Create endpoint"
      onSubmit={async (values) =>
        announceSaved('Endpoint created', await api.endpoints.create(endpointInput(values)))
      }
    >
      <PathField />
      <EndpointFields />
    </FormModal>
  );
}

interface EditEndpointProps extends ButtonProps {
  endpoint: ExpandedEndpoint;
  suggestedProvider?: string;
}

export function EditEndpoint({ endpoint, suggestedProvider, ...button }: EditEndpointProps): ReactNode {
  const path = pathOf(endpoint);
  return (
    <FormModal
      title={`Edit ${path}`}
      trigger={
        <Button icon={Pencil} {...button}>
          {button.children ?? 'Edit'}
        </Button>
      }
      submitLabel="Save"
      onSubmit={async (values) =>
        announceSaved('Endpoint saved', await api.endpoints.update(path, endpointInput(values, endpoint)))
      }
    >
      <EndpointFields endpoint={endpoint} suggestedProvider={suggestedProvider} />
    </FormModal>
  );
}

function PathField(): ReactNode {
  const { publicUrl } = useSession();
  const [path, setPath] = useState('');
  return (
    <TextField
      label="Path"
      name="path"
      placeholder="stripe"
      required
      onChange={(event) => setPath(event.target.value)}
      hint={<code>{`${publicUrl}/w/${path || '…'}`}</code>}
    />
  );
}

function EndpointFields({ endpoint, suggestedProvider }: Partial<EditEndpointProps>): ReactNode {
  const [route, setRoute] = useState(ROUTES[endpoint?.target === null ? 1 : 0]);
  return (
    <>
      <Segmented label="Forward" options={ROUTES} value={route} onChange={setRoute} />
      {route === 'To a URL' ? (
        <TextField
          label="Target URL"
          name="target"
          placeholder="http://localhost:3000/hooks/stripe"
          defaultValue={endpoint?.target ?? ''}
          required
          hint={
            endpoint
              ? `The URL of the destination ${endpoint.resourcePath}. It changes for every endpoint that uses it.`
              : 'A destination with this URL is created under the same name.'
          }
        />
      ) : (
        <DestinationNameField name="resourcePath" defaultValue={endpoint?.resourcePath} />
      )}
      <ProviderFields current={endpoint?.provider} suggested={suggestedProvider} />
      <FieldGroup title="More routing" open={Boolean(endpoint?.fanOut ?? endpoint?.endpointPath)}>
        <CheckField
          label="Match everything under this path"
          name="isPrefix"
          defaultChecked={endpoint?.endpointPath === undefined}
          hint="What follows the path is appended to the target."
        />
        <TextField
          label="Also forward to"
          name="fanOut"
          defaultValue={endpoint?.fanOut?.join(', ')}
          hint="Names of more destinations, separated by commas."
        />
      </FieldGroup>
    </>
  );
}
