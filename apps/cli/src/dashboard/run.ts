import { localEnvironment, readConfig } from '@webhook-it/runtime/local';
import { interruption } from '../interruption.js';
import { Session } from './session/session.js';
import { Store } from './session/store.js';
import type { Key } from './state/key.js';
import { initialState } from './state/state.js';
import { copyWithProgram } from './terminal/clipboard.js';
import { readKeys } from './terminal/keyboard.js';
import { Painter } from './terminal/painter.js';
import { Screen } from './terminal/screen.js';

/** Runs the dashboard until `q`, Ctrl-C or a signal, and resolves when nothing that it started is left. */
export async function run(): Promise<void> {
  const { ngrokDomain, ngrokPromptSkipped } = readConfig(localEnvironment().WI_HOME);
  const quitting = new AbortController();
  const quit = (): void => quitting.abort();
  interruption().addEventListener('abort', quit);
  process.once('SIGQUIT', quit);
  process.stdin.on('end', quit).on('error', quit);

  const screen = new Screen(process.stdin, process.stdout);
  const store = new Store(initialState(screen.size, ngrokDomain));
  const painter = new Painter(screen, store);
  process.stdout.on('resize', () => painter.repaint());
  quitting.signal.addEventListener('abort', () => {
    screen.close();
    if (store.state.daemon.kind === 'running' && !store.state.daemon.ownerPid) {
      console.log('stopping the daemon; attempts in flight will finish first');
    }
  });

  const copy = async (text: string): Promise<string> => {
    screen.offerToClipboard(text);
    return (await copyWithProgram(text)) ? 'copied' : 'copied, if this terminal allows it';
  };
  const connecting = Session.connect(store, { copy, quit });
  const opening = connecting.then((session) =>
    session.open({ asksForDomain: !ngrokDomain && !ngrokPromptSkipped }),
  );

  // Keys take turns, and the first waits for the first screen. The ways out wait for nothing.
  let turn = opening.catch(quit);
  readKeys(process.stdin, (key: Key) => {
    const isConnecting = store.state.daemon.kind === 'connecting';
    if (key.name === 'ctrl-c' || (key.name === 'q' && isConnecting)) return quit();
    if (key.name === 'ctrl-l') return painter.repaint();
    turn = turn.then(async () => {
      if (quitting.signal.aborted) return;
      await (await connecting).press(key);
      painter.paintAtOnce();
    });
  });

  const session = await connecting;
  try {
    await opening;
    await Promise.race([session.keepFresh(quitting.signal), aborted(quitting.signal)]);
  } finally {
    quit();
    await session.close();
  }
}

function aborted(signal: AbortSignal): Promise<unknown> {
  return new Promise((resolve) => signal.addEventListener('abort', resolve));
}
