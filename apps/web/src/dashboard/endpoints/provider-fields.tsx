import { useQuery } from '@tanstack/react-query';
import type { ProviderPreset, ShownProvider } from '@webhook-it/contracts';
import { type ReactNode, useState } from 'react';
import { CheckField, FieldGroup, SecretField, SelectField, TextField } from '../../components/fields.js';
import { Notice } from '../../components/notice.js';
import { capitalize } from '../../text/format.js';
import { providersQuery } from '../api.js';

const CHOICES = {
  mode: ['token', 'signing'],
  algorithm: ['sha256', 'sha1', 'sha384', 'sha512'],
  encoding: ['hex', 'base64', 'base64url'],
} satisfies { [Option in keyof ShownProvider]?: ShownProvider[Option][] };

export function ProviderFields({
  current,
  suggested,
}: {
  current?: ShownProvider;
  suggested?: string;
}): ReactNode {
  const { data: presets = [], error } = useQuery(providersQuery);
  const [name, setName] = useState(current?.name ?? suggested ?? '');
  const preset = presets.find((candidate) => candidate.name === name);
  return (
    <>
      <SelectField
        label="Provider"
        name="provider"
        value={name}
        onChange={(event) => setName(event.target.value)}
        // Saved before the presets arrive, the form would lose the endpoint's provider.
        required={name !== '' && !preset}
        options={[['', 'None'], ...presets.map(({ name, title }) => [name, title] as const)]}
        hint={error?.message ?? "Checks signatures, names event types and answers the provider's handshake."}
      />
      {preset && (
        <PresetFields key={name} preset={preset} current={current?.name === name ? current : undefined} />
      )}
    </>
  );
}

interface PresetProps {
  preset: ProviderPreset;
  current?: ShownProvider;
}

function PresetFields({ preset, current }: PresetProps): ReactNode {
  return (
    <>
      <Notice tone="info">{preset.setup}</Notice>
      <StoredSecret
        label={preset.secretLabel}
        name="secret"
        isSet={current?.hasSecret}
        hint="Without it, signatures are not checked."
      />
      {preset.options.map((option) => (
        <PresetOption key={option} option={option} current={current} />
      ))}
      <FieldGroup title="More checks">
        <StoredSecret
          label="Previous secret"
          name="previousSecret"
          isSet={current?.hasPreviousSecret}
          hint="Accepted too, while you rotate."
        />
        <TextField
          label="Tolerance (seconds)"
          name="toleranceSeconds"
          type="number"
          step="any"
          min={0}
          defaultValue={current?.toleranceSeconds}
          hint="How old a signed timestamp may be. Leave empty for the provider's own limit."
        />
        {preset.canResign && (
          <OnByDefault
            label="Sign afresh"
            name="resign"
            value={current?.resign}
            hint="So that your app's SDK accepts a late retry."
          />
        )}
        {preset.canDedupe && (
          <OnByDefault
            label="Drop duplicates"
            name="dedupe"
            value={current?.dedupe}
            hint="A repeat within 24 hours is counted, not delivered."
          />
        )}
      </FieldGroup>
    </>
  );
}

function PresetOption({
  option,
  current,
}: {
  option: ProviderPreset['options'][number];
  current?: ShownProvider;
}): ReactNode {
  switch (option) {
    case 'verifyToken':
      return (
        <StoredSecret
          label="Verify token"
          name={option}
          isSet={current?.hasVerifyToken}
          hint="Any text; give the provider the same."
        />
      );
    case 'header':
      return (
        <TextField label="Header" name={option} defaultValue={current?.header} placeholder="X-Signature" />
      );
    case 'prefix':
      return (
        <TextField
          label="Signature prefix"
          name={option}
          defaultValue={current?.prefix}
          placeholder="sha256="
        />
      );
    default:
      return (
        <SelectField
          label={capitalize(option)}
          name={option}
          defaultValue={current?.[option]}
          options={CHOICES[option].map((value) => [value, value])}
        />
      );
  }
}

interface OptionProps {
  label: string;
  name: string;
  hint: string;
}

function StoredSecret({ label, name, hint, isSet }: OptionProps & { isSet?: boolean }): ReactNode {
  return (
    <div className="stack tight">
      <SecretField
        label={label}
        name={name}
        hint={hint}
        placeholder={isSet ? 'Set. Leave empty to keep it.' : undefined}
      />
      {isSet && <CheckField label="Remove the stored value" name={`${name}.remove`} />}
    </div>
  );
}

function OnByDefault({ value, ...field }: OptionProps & { value?: boolean }): ReactNode {
  return (
    <SelectField
      {...field}
      defaultValue={value === false ? 'off' : 'on'}
      options={[
        ['on', 'On'],
        ['off', 'Off'],
      ]}
    />
  );
}
