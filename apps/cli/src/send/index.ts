import { chooseForm, type SendOptions } from './options.js';
import { publish } from './publish.js';
import { sendSample } from './sample.js';

export function send(
  first: string | undefined,
  second: string | undefined,
  options: SendOptions,
): Promise<void> {
  const form = chooseForm(first, second, options);
  return form.endpoint === undefined ? publish(form) : sendSample(form);
}
