import './event-types.css';
import { type EventTypeDefinition, stringifyExactJson } from '@webhook-it/contracts';
import { type ReactNode, useState } from 'react';
import { Badge } from '../components/badge.js';
import { JsonTree } from '../components/json-tree.js';

/** The catalogue may have a thousand, which would be slow to lay out and long to tab through. */
export const TYPES_AT_A_TIME = 50;

export const searchTypes = (types: EventTypeDefinition[], text: string): EventTypeDefinition[] =>
  types.filter(({ name, description }) =>
    `${name} ${description}`.toLowerCase().includes(text.trim().toLowerCase()),
  );

/** An entry of the catalogue. With `labelFor`, its name is the label of that control. */
export function EventType({ type, labelFor }: { type: EventTypeDefinition; labelFor?: string }): ReactNode {
  const name = <code>{type.name}</code>;
  return (
    <div className="event-type">
      <div className="row wrap">
        {labelFor ? <label htmlFor={labelFor}>{name}</label> : name}
        {type.deprecated && <Badge tone="warn">Deprecated</Badge>}
      </div>
      <p className="muted">{type.description}</p>
      <FoldedJson title="Example" value={type.example} />
      {!labelFor && <FoldedJson title="Schema" value={type.schema} />}
    </div>
  );
}

function FoldedJson({ title, value }: { title: string; value: unknown }): ReactNode {
  const [isOpen, setOpen] = useState(false);
  if (value === undefined || value === null) return null;
  return (
    <details onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary>{title}</summary>
      {isOpen && <JsonTree bytes={new TextEncoder().encode(stringifyExactJson(value))} />}
    </details>
  );
}
