// These resolve only from this folder, where they are installed.
export * as octokit from '@octokit/webhooks-methods';
export { default as Stripe } from 'stripe';
export { default as twilio } from 'twilio';
