import type { Endpoint, EndpointInput, ExpandedEndpoint, ProviderPatch } from '@webhook-it/contracts';
import type { FormValues } from '../../data/form-values.js';

export const pathOf = (endpoint: Endpoint): string => endpoint.endpointPrefix ?? endpoint.endpointPath ?? '';

/** The request that creates the endpoint in a form, or that turns `current` into it. */
export function endpointInput(values: FormValues, current?: ExpandedEndpoint): EndpointInput {
  const path = current ? pathOf(current) : values.required('path');
  const target = values.text('target');
  return {
    [values.checked('isPrefix') ? 'endpointPrefix' : 'endpointPath']: path,
    resourcePath: values.text('resourcePath') ?? current?.resourcePath,
    target: target !== null && target !== current?.target ? target : undefined,
    fanOut: values.list('fanOut'),
    provider: providerPatch(values, current?.provider?.name),
  };
}

function providerPatch(values: FormValues, currentName?: string): ProviderPatch | null {
  const name = values.text('provider');
  if (name === null) return null;

  // Secrets are never shown, so an empty field keeps one, unless it was another provider's.
  const secret = (field: string): string | null | undefined => {
    const isKept = name === currentName && !values.checked(`${field}.remove`);
    return values.text(field) ?? (isKept ? undefined : null);
  };
  const choice = <Option extends keyof ProviderPatch>(option: Option): ProviderPatch[Option] =>
    values.text(option) as ProviderPatch[Option];
  const switchedOff = (field: string): false | null => (values.text(field) === 'off' ? false : null);

  return {
    name,
    secret: secret('secret'),
    previousSecret: secret('previousSecret'),
    verifyToken: secret('verifyToken'),
    resign: switchedOff('resign'),
    dedupe: switchedOff('dedupe'),
    toleranceSeconds: values.number('toleranceSeconds'),
    mode: choice('mode'),
    header: choice('header'),
    algorithm: choice('algorithm'),
    encoding: choice('encoding'),
    prefix: values.verbatim('prefix'),
  };
}
