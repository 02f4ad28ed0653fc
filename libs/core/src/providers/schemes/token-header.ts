import { sameSecret } from './digests.js';
import { missingHeader, type Scheme } from './scheme.js';

/** A header that holds the secret itself. It says who sent the request, and nothing about the body. */
export function tokenHeader(header: string): Scheme {
  return {
    headers: [header],
    summary: 'The secret itself',
    canResign: false,
    revealsSecret: true,

    verify(request, secret) {
      const presented = request.header(header);
      if (presented === undefined) return missingHeader(header);
      if (sameSecret(Buffer.from(presented, 'latin1'), secret)) return {};
      return { reason: `token mismatch: ${header} is not the endpoint's secret` };
    },

    sign: (_request, { secret }) => [header, Buffer.from(secret).toString('latin1')],

    secretProblem: (secret) =>
      /^\s|\s$|\p{Cc}/u.test(secret)
        ? 'cannot travel in a header: it has a control character, or a space at one end'
        : undefined,
  };
}
