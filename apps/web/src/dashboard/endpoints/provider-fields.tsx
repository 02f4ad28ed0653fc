import { useQuery } from '@tanstack/react-query';
import {
  ENDPOINT_FIELDS,
  type FieldInput,
  type ProviderPreset,
  type ShownProvider,
} from '@webhook-it/contracts';
import { type ReactNode, useState } from 'react';
import { CheckField, FieldGroup, FieldsFor, SelectField } from '../../components/fields.js';
import { InputField, KEEP_SECRET_PLACEHOLDER } from '../../components/input-field.js';
import { Notice } from '../../components/notice.js';
import { capitalize } from '../../text/format.js';
import { providersQuery } from '../api.js';
import { optionOf, PROVIDER_INPUTS, removalOf } from './endpoint-input.js';

export function ProviderFields({
  shown,
  suggested,
}: {
  shown?: ShownProvider;
  suggested?: string;
}): ReactNode {
  const { data: presets = [], error } = useQuery(providersQuery);
  const [name, setName] = useState(shown?.name ?? suggested ?? '');
  // Each preset that has been chosen keeps what was typed for it.
  const [tried, setTried] = useState([name]);
  const choose = (chosen: string): void => {
    setName(chosen);
    setTried([...tried, chosen]);
  };
  return (
    <>
      <SelectField
        label={ENDPOINT_FIELDS.provider.label}
        name="provider.name"
        value={name}
        onChange={(event) => choose(event.target.value)}
        // Until the presets arrive this would submit "None". Disabled, it submits nothing and the provider stays.
        disabled={presets.length === 0}
        options={[['', 'None'], ...presets.map(({ name, title }) => [name, title] as const)]}
        hint={error?.message ?? ENDPOINT_FIELDS.provider.help}
      />
      {presets
        .filter((preset) => tried.includes(preset.name))
        .map((preset) => (
          <FieldsFor key={preset.name} when={preset.name === name}>
            <PresetFields preset={preset} shown={shown?.name === preset.name ? shown : undefined} />
          </FieldsFor>
        ))}
      {shown?.hasSecret && name === '' && (
        <ChecksOff>Without a provider, unsigned requests are accepted.</ChecksOff>
      )}
    </>
  );
}

interface PresetProps {
  preset: ProviderPreset;
  shown?: ShownProvider;
}

function PresetFields({ preset, shown }: PresetProps): ReactNode {
  const fieldsFor = (options: (string | false)[]): ReactNode =>
    PROVIDER_INPUTS.filter((input) => options.includes(optionOf(input))).map((input) => (
      <Option key={input.path} input={input} preset={preset} shown={shown} />
    ));
  return (
    <>
      <Notice tone="info">{preset.setup}</Notice>
      {fieldsFor(['secret', ...preset.options])}
      <FieldGroup title="More checks">
        {fieldsFor([
          'previousSecret',
          'toleranceSeconds',
          preset.canResign && 'resign',
          preset.canDedupe && 'dedupe',
        ])}
      </FieldGroup>
    </>
  );
}

function Option({ input, preset, shown }: PresetProps & { input: FieldInput }): ReactNode {
  if (input.secrecy !== 'whole') return <InputField input={input} shown={{ provider: shown }} />;

  const option = optionOf(input);
  const isSet = Boolean(shown?.[`has${capitalize(option)}` as keyof ShownProvider]);
  const isNeeded = option === 'secret' && preset.needsSecret;
  const [isTyped, setTyped] = useState(false);
  const [isRemoved, setRemoved] = useState(false);
  const isUnchecked = option === 'secret' && !isNeeded && !isTyped && (isRemoved || !isSet);
  return (
    <div className="stack tight">
      <InputField
        input={input}
        label={option === 'secret' ? preset.secretLabel : input.label}
        hint={option === 'secret' ? undefined : input.help}
        placeholder={isSet ? KEEP_SECRET_PLACEHOLDER : undefined}
        required={isNeeded && !isSet}
        onChange={(event) => setTyped(event.target.value.trim() !== '')}
      />
      {isSet && !isNeeded && (
        <CheckField
          label="Remove the stored value"
          name={removalOf(input)}
          onChange={(event) => setRemoved(event.target.checked)}
        />
      )}
      {isUnchecked && <ChecksOff>With this left empty, unsigned requests are accepted.</ChecksOff>}
    </div>
  );
}

function ChecksOff({ children }: { children: string }): ReactNode {
  return (
    <Notice tone="warn" title="Signatures will not be checked">
      {children}
    </Notice>
  );
}
