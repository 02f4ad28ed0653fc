import './body.css';
import { useQuery } from '@tanstack/react-query';
import type { EventDetail } from '@webhook-it/contracts';
import { type ReactNode, useMemo, useState } from 'react';
import { Pairs } from '../../../components/layout.js';
import { Segmented } from '../../../components/segmented.js';
import { Loaded } from '../../../components/states.js';
import { formatBytes } from '../../../text/format.js';
import { bodyQuery } from './body-query.js';
import { JsonTree } from './json-tree.js';
import { hexSlice, looksBinary, readForm, readJson, textSlice } from './read-body.js';
import { Slices } from './slices.js';

const TEXT_SLICE_BYTES = 32 * 1024;
const HEX_SLICE_BYTES = 4096;
const FORM_SLICE_FIELDS = 200;

export function BodyViewer({ event }: { event: EventDetail }): ReactNode {
  const body = useQuery(bodyQuery(event.id));
  const contentType = event.headers.find(([name]) => name.toLowerCase() === 'content-type')?.[1] ?? '';
  return (
    <section className="stack tight">
      <Loaded query={body}>{(bytes) => <Views body={bytes} contentType={contentType} />}</Loaded>
    </section>
  );
}

function Views({ body, contentType }: { body: Uint8Array; contentType: string }): ReactNode {
  const views = useMemo(() => viewsOf(body, contentType), [body, contentType]);
  const names = [...views.keys()];
  const [chosen, setChosen] = useState(looksBinary(body) ? 'Hex' : names[0]!);
  return (
    <>
      <div className="row wrap spread">
        <h3>
          Body <span className="muted">· {body.length > 0 ? formatBytes(body.length) : 'empty'}</span>
        </h3>
        {body.length > 0 && (
          <Segmented label="Show the body as" options={names} value={chosen} onChange={setChosen} />
        )}
      </div>
      {body.length > 0 && <div key={chosen}>{views.get(chosen)}</div>}
    </>
  );
}

/** Each way to show this body, the most telling first. */
function viewsOf(body: Uint8Array, contentType: string): Map<string, ReactNode> {
  const views = new Map<string, ReactNode>();
  const json = readJson(body);
  const fields = readForm(body, contentType);

  if (json) views.set('JSON', <JsonTree json={json} />);
  if (fields) {
    views.set(
      'Form',
      <Slices
        length={fields.length}
        size={FORM_SLICE_FIELDS}
        render={(start, end) => <Pairs pairs={fields.slice(start, end)} mono />}
      />,
    );
  }
  views.set(
    'Text',
    <Slices
      length={body.length}
      size={TEXT_SLICE_BYTES}
      render={(start, end) => <pre>{textSlice(body, start, end)}</pre>}
    />,
  );
  views.set(
    'Hex',
    <Slices
      length={body.length}
      size={HEX_SLICE_BYTES}
      render={(start, end) => <pre className="hex">{hexSlice(body, start, end)}</pre>}
    />,
  );
  return views;
}
