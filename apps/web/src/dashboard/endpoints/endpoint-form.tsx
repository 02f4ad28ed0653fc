import { ENDPOINT_OPTIONS, type ExpandedEndpoint, showInput } from '@webhook-it/contracts';
import { Pencil, Plus } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { Button, type ButtonProps } from '../../components/button.js';
import { ChangeModal } from '../../components/change-modal.js';
import { CheckField, FieldGroup, FieldsFor, TextField } from '../../components/fields.js';
import { InputField } from '../../components/input-field.js';
import { FormModal } from '../../components/modal.js';
import { Segmented } from '../../components/segmented.js';
import { announceSaved } from '../announce-saved.js';
import { api } from '../api.js';
import { destinationNames } from '../lookups.js';
import { ManagedNotice } from '../managed-notice.js';
import { useSession } from '../session/session.js';
import { endpointPatch, newEndpoint, ROUTING_INPUTS } from './endpoint-input.js';
import { ProviderFields } from './provider-fields.js';
import { ReplyFields } from './reply-fields.js';

const TARGET_INPUT = ROUTING_INPUTS.find(({ path }) => path === 'target')!;
const DESTINATION_INPUT = ROUTING_INPUTS.find(({ path }) => path === 'resourcePath')!;
const OPTION_INPUTS = ROUTING_INPUTS.filter(({ path }) => path in ENDPOINT_OPTIONS);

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
      onSubmit={async ({ texts }) =>
        announceSaved('Endpoint created', await api.endpoints.create(newEndpoint(texts)))
      }
    >
      <PathField />
      <EndpointFields />
    </FormModal>
  );
}

interface EditEndpointProps extends ButtonProps {
  path: string;
  suggestedProvider?: string;
}

export function EditEndpoint({ path, suggestedProvider, ...button }: EditEndpointProps): ReactNode {
  return (
    <ChangeModal
      title={`Edit ${path}`}
      trigger={
        <Button icon={Pencil} {...button}>
          {button.children ?? 'Edit'}
        </Button>
      }
      submitLabel="Save"
      load={() => api.endpoints.getTagged(path)}
      onSubmit={async ({ texts }, shown, only) =>
        announceSaved('Endpoint saved', await api.endpoints.update(path, endpointPatch(texts, shown), only))
      }
    >
      {(shown) => <EndpointFields shown={shown} suggestedProvider={suggestedProvider} />}
    </ChangeModal>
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

function EndpointFields({
  shown,
  suggestedProvider,
}: {
  shown?: ExpandedEndpoint;
  suggestedProvider?: string;
}): ReactNode {
  const isExact = shown?.endpointPath !== undefined;
  return (
    <>
      <ManagedNotice project={shown?.project} />
      <RouteFields shown={shown} />
      <ProviderFields shown={shown?.provider} suggested={suggestedProvider} />
      <ReplyFields shown={shown} />
      <FieldGroup
        title="More settings"
        open={isExact || OPTION_INPUTS.some((input) => showInput(input, shown))}
      >
        <CheckField
          label="Match everything under this path"
          name="isPrefix"
          defaultChecked={!isExact}
          hint="What follows the path is appended to the target."
        />
        {OPTION_INPUTS.map((input) => (
          <InputField key={input.path} input={input} shown={shown} />
        ))}
      </FieldGroup>
    </>
  );
}

function RouteFields({ shown }: { shown?: ExpandedEndpoint }): ReactNode {
  const [route, setRoute] = useState(ROUTES[shown?.target === null ? 1 : 0]);
  const isToUrl = route === 'To a URL';
  const targetHint = shown
    ? `The URL of the destination ${shown.resourcePath}. It changes for every endpoint that uses it.`
    : 'A destination with this URL is created under the same name.';
  return (
    <>
      <Segmented label="Forward" options={ROUTES} value={route} onChange={setRoute} />
      <FieldsFor when={isToUrl}>
        <InputField input={TARGET_INPUT} shown={shown} hint={targetHint} required />
      </FieldsFor>
      <FieldsFor when={!isToUrl}>
        <InputField
          input={DESTINATION_INPUT}
          shown={shown}
          hint={undefined}
          suggestions={destinationNames({ routable: 'true' })}
          required
        />
      </FieldsFor>
    </>
  );
}
