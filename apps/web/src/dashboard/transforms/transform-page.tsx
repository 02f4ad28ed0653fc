import './transform-page.css';
import { useQuery } from '@tanstack/react-query';
import type { Tagged } from '@webhook-it/client';
import {
  type Destination,
  DESTINATION_FIELDS,
  fieldsFromTexts,
  inputsOf,
  patchFromTexts,
  showInput,
  type Texts,
  type Transform,
} from '@webhook-it/contracts';
import { Save, Trash2 } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { Link, useParams } from 'react-router';
import { ActionButton, Button } from '../../components/button.js';
import { CodeField } from '../../components/fields.js';
import { Card, CardBody, Page } from '../../components/layout.js';
import { FormModal } from '../../components/modal.js';
import { ErrorNotice, Notice } from '../../components/notice.js';
import { Loaded } from '../../components/states.js';
import { POLL_MS, refresh } from '../../data/query-client.js';
import { useUnsavedWork } from '../../data/unsaved-work.js';
import { api } from '../api.js';
import { ManagedNotice } from '../managed-notice.js';
import { paths } from '../paths.js';
import { CodeEditor } from './code-editor.js';
import { InputEvent, useEventChoice } from './input-event.js';
import { TrialResult, useTrial } from './trial.js';

const INPUTS = inputsOf({ transform: DESTINATION_FIELDS.transform });
const [CODE, ENV] = [INPUTS[0]!, INPUTS[1]!];

const STARTER = `// Return the request to send, or null to drop it.
export default (request, { env, event }) => {
  return { ...request, body: { type: event.type, data: request.body } };
};
`;

export function TransformPage(): ReactNode {
  const id = useParams().id!;
  const query = useQuery({
    queryKey: ['transform', id],
    queryFn: () => api.destinations.getTagged(id),
    refetchInterval: POLL_MS,
    gcTime: 0,
  });
  return <Loaded query={query}>{(loaded) => <Editor key={loaded.value.id} loaded={loaded} />}</Loaded>;
}

const textsOf = (destination: Destination): Texts => ({
  [CODE.path]: showInput(CODE, destination) || STARTER,
  [ENV.path]: showInput(ENV, destination),
});

/** What is typed, or why it cannot be tried. */
function readTexts(texts: Texts): Partial<Transform> | Error {
  try {
    return fieldsFromTexts(INPUTS, texts).transform ?? {};
  } catch (error) {
    return error as Error;
  }
}

const differ = (one: Texts, other: Texts): boolean => INPUTS.some(({ path }) => one[path] !== other[path]);

function Editor({ loaded: { value: saved, etag } }: { loaded: Tagged<Destination> }): ReactNode {
  // Until something is typed, the page follows what is saved.
  const [draft, setDraft] = useState<{ from: Texts; texts: Texts }>();
  const savedTexts = textsOf(saved);
  const { from, texts } = draft ?? { from: savedTexts, texts: savedTexts };
  const setTexts = (next: Texts): void =>
    setDraft(differ(next, savedTexts) ? { from, texts: next } : undefined);
  const isOvertaken = differ(from, savedTexts);
  const choice = useEventChoice(saved.name);
  const typed = readTexts(texts);
  const { code, env } = typed instanceof Error ? ({} as Partial<Transform>) : typed;
  const trial = useTrial(code && choice.id ? { code, env, eventId: choice.id } : undefined);
  const isEdited = differ(texts, savedTexts);
  useUnsavedWork(isEdited);

  const update = async (patch: object): Promise<void> => {
    const updated = await api.destinations.update(saved.id, patch, { ifMatch: etag });
    await refresh(['transform']);
    // What was typed meanwhile stays.
    setDraft((latest) => (latest && latest !== draft ? { ...latest, from: textsOf(updated) } : undefined));
  };
  const actions = (
    <>
      {isEdited && <span className="muted">Not saved yet</span>}
      {saved.transform && (
        <FormModal
          title="Remove the transformation?"
          trigger={<Button icon={Trash2}>Remove</Button>}
          submitLabel="Remove"
          danger
          onSubmit={() => update({ transform: null })}
        >
          <p>
            The code and its env are deleted. From then on {saved.name} gets each event as it was received,
            those that wait too.
          </p>
        </FormModal>
      )}
      <ActionButton
        variant="primary"
        icon={Save}
        disabled={isOvertaken}
        action={async () => update(patchFromTexts(INPUTS, texts, saved))}
        done="Saved. A replay sends failed deliveries through the new code."
      >
        Save
      </ActionButton>
    </>
  );
  return (
    <Page
      title="Transformation"
      description={<Link to={paths.destination(saved.id)}>{saved.name}</Link>}
      actions={actions}
    >
      <ManagedNotice project={saved.project} />
      {isOvertaken && (
        <Notice
          tone="bad"
          role="alert"
          title="Changed by someone else"
          action={<Button onClick={() => setDraft(undefined)}>Start again</Button>}
        >
          Another version was saved after you began. Copy what you want to keep, then start again from theirs.
        </Notice>
      )}
      <div className="transform-columns">
        <Card title="Code" description="It runs before each attempt, for at most a second.">
          <CardBody>
            <CodeEditor
              code={texts[CODE.path]!}
              failedLine={trial.data && 'error' in trial.data ? trial.data.line : null}
              onChange={(text) => setTexts({ ...texts, [CODE.path]: text })}
            />
            <CodeField
              label="Env"
              hint="One NAME=value a line. A mask keeps its stored value, and the trial here sees the mask."
              placeholder={ENV.placeholder}
              value={texts[ENV.path]}
              onChange={(event) => setTexts({ ...texts, [ENV.path]: event.currentTarget.value })}
            />
          </CardBody>
        </Card>
        <div className="stack">
          {(choice.id !== undefined || typed instanceof Error) && (
            <Card title="Result" description="A trial, which sends nothing.">
              <CardBody>
                {typed instanceof Error ? (
                  <ErrorNotice error={typed} />
                ) : code ? (
                  <Loaded query={trial}>{(result) => <TrialResult result={result} />}</Loaded>
                ) : (
                  <p className="muted">There is no code to try.</p>
                )}
              </CardBody>
            </Card>
          )}
          <InputEvent choice={choice} />
        </div>
      </div>
    </Page>
  );
}
