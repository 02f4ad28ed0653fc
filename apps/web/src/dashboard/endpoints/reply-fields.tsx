import type { ExpandedEndpoint, FieldInput } from '@webhook-it/contracts';
import { Fragment, type ReactNode, useState } from 'react';
import { FieldGroup, FieldsFor } from '../../components/fields.js';
import { InputField } from '../../components/input-field.js';
import { Segmented } from '../../components/segmented.js';
import { ROUTING_INPUTS } from './endpoint-input.js';

const KINDS = ['Acknowledgement', 'Fixed reply', "The app's answer"] as const;
type Kind = (typeof KINDS)[number];

const SOURCE = 'respond.from';
const INPUTS = ROUTING_INPUTS.filter(({ path }) => path.startsWith('respond.') && path !== SOURCE);

const kindOf = ({ path }: FieldInput): Kind =>
  /^respond\.(timeoutSeconds|fallback)/.test(path) ? "The app's answer" : 'Fixed reply';

export function ReplyFields({ shown }: { shown?: ExpandedEndpoint }): ReactNode {
  const respond = shown?.respond;
  const stored = KINDS[respond ? (respond.from ? 2 : 1) : 0];
  const [kind, setKind] = useState<Kind>(stored);
  return (
    <FieldGroup title="Reply to the sender" open={respond !== undefined}>
      <Segmented label="The sender gets" options={KINDS} value={kind} onChange={setKind} />
      <input type="hidden" name={SOURCE} value={kind === "The app's answer" ? 'destination' : ''} />
      {INPUTS.map((input) => (
        <Fragment key={input.path}>
          {/* A blank clears what the other kind had set. */}
          <input type="hidden" name={input.path} value="" />
          <FieldsFor when={kindOf(input) === kind}>
            <InputField
              input={
                input.path === 'respond.status' && stored !== 'Fixed reply'
                  ? { ...input, default: 200 }
                  : input
              }
              shown={shown}
            />
          </FieldsFor>
        </Fragment>
      ))}
    </FieldGroup>
  );
}
