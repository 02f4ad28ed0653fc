import { type ErrorEnvelope, INTERNAL_PROTOCOL, PROTOCOL_HEADER } from '@webhook-it/contracts';
import axios, { type AxiosRequestConfig, type CreateAxiosDefaults } from 'axios';

export interface Connection {
  url: string;
  /** Left out in a browser, which has a session instead. */
  apiKey?: string;
  axios?: CreateAxiosDefaults;
}

/** Never carries the request, so printing one cannot reveal the key. */
export class ApiError extends Error {
  override readonly name = 'ApiError';

  /** @param status Undefined when no answer came. */
  constructor(
    message: string,
    readonly status?: number,
  ) {
    super(message);
  }
}

export type Send = <Answer>(request: AxiosRequestConfig) => Promise<Answer>;

export function createTransport({ url, apiKey, axios: overrides }: Connection): Send {
  const http = axios.create({
    baseURL: url,
    timeout: 60_000,
    // A proxy from the environment, or a redirect, would be handed the key.
    proxy: false,
    maxRedirects: 0,
    validateStatus: null,
    headers: { [PROTOCOL_HEADER]: String(INTERNAL_PROTOCOL), ...(apiKey && { 'x-api-key': apiKey }) },
    ...overrides,
  });

  return async <Answer>(request: AxiosRequestConfig): Promise<Answer> => {
    const { status, data } = await http
      .request<unknown>(withJsonBody(request))
      .catch((error: Error & { code?: string }) => {
        throw new ApiError(`cannot reach the gateway${url && ` at ${url}`}: ${error.message || error.code}`);
      });
    if (status >= 200 && status < 300) return data as Answer;
    throw new ApiError((await messageOf(data)) ?? `the gateway answered ${status}`, status);
  };
}

/** Given an object, axios drops its keys named `constructor` or `prototype`, at any depth. */
function withJsonBody({ data, headers, ...request }: AxiosRequestConfig): AxiosRequestConfig {
  if (data === undefined) return { ...request, headers };
  return {
    ...request,
    data: JSON.stringify(data),
    headers: { 'content-type': 'application/json', ...headers },
  };
}

/** An error arrives in whatever form the request asked for: parsed, as bytes or as a stream. */
async function messageOf(data: unknown): Promise<string | undefined> {
  const isRaw = data instanceof ArrayBuffer || data instanceof Uint8Array || data instanceof ReadableStream;
  const envelope = isRaw ? await new Response(data as ArrayBuffer).json().catch(() => null) : data;
  return (envelope as Partial<ErrorEnvelope> | null)?.message;
}
