import type { ApplyRequest, EndpointInput } from '@webhook-it/contracts';

/** What a key asks of the world. Handling a key only names one; the session carries it out. */
export type Command =
  | { kind: 'quit' }
  | { kind: 'toggle-daemon' }
  | { kind: 'save-domain'; domain: string | undefined }
  | { kind: 'skip-domain' }
  | { kind: 'apply'; request: ApplyRequest }
  | { kind: 'create-endpoint'; path: string; target: string }
  | { kind: 'update-endpoint'; path: string; patch: EndpointInput }
  | { kind: 'delete-endpoint'; path: string }
  | { kind: 'set-paused'; destination: string; paused: boolean }
  | { kind: 'copy-url'; url: string }
  | { kind: 'search'; text: string }
  | { kind: 'load-older' }
  | { kind: 'inspect' | 'replay' | 'copy-curl' | 'save-body'; eventId: string };
