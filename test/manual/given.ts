const SHOP = 'wi endpoints add shop http://localhost:3000/hooks';
const STRIPE = 'wi endpoints add stripe http://localhost:3000/hooks --provider stripe --secret whsec_dev';
const ACME = `
  wi accounts add acme
  wi webhooks add http://localhost:3000/hooks --account acme --no-verify`;

/** What a page takes its reader to have already, as the commands that make it. */
export const GIVEN: Record<string, string> = {
  'docs/alerts.md': `${SHOP}; ${STRIPE}; ${ACME}`,
  'docs/audit.md': `
    wi destinations add orders https://example.com/hooks
    WI_API_KEY=$(wi keys create ci --role admin) wi destinations set orders --url https://example.com/hooks/v2 --timeout 10
    WI_API_KEY=$(wi keys create ana --role admin) wi destinations secret orders`,
  'docs/command-line.md': `${SHOP}; STRIPE_WEBHOOK_SECRET=whsec_dev`,
  'docs/delivery.md': STRIPE,
  'docs/developing.md': `export VISUAL='sed -i s/invoice.paid/invoice.voided/'`,
  'docs/export.md': `${STRIPE}; wi send stripe`,
  'docs/fields.md': 'wi destinations add orders http://localhost:3000/hooks',
  'docs/gateway-file.md': `printf '%s\\n' STRIPE_SECRET=whsec_staging SLACK_WEBHOOK_URL=https://example.com/slack > staging.env`,
  'docs/history.md': `
    wi endpoints add stripe http://localhost:3999/hooks --provider stripe --secret whsec_dev
    wi destinations set stripe --retry-schedule ''
    wi send stripe --type invoice.paid --set body.data.object.customer=cus_42 || true`,
  'docs/listen.md': `
    wi endpoints add github https://example.com/github --provider github --secret shared-with-github
    wi endpoints add stripe https://example.com/stripe --provider stripe --secret whsec_team`,
  'docs/moving.md': ACME,
  'docs/network.md': `openssl req -x509 -newkey ed25519 -nodes -subj /CN=gateway -out gateway.pem -keyout gateway.key`,
  // Opening the page in a browser would create it.
  'docs/portal.md': 'wi accounts add globex',
  'docs/receiving.md': SHOP,
  // As a sign-on at the provider leaves it.
  'docs/sign-on.md': `
    psql "postgres://webhook_it@/postgres?host=$HOME/.webhook-it/run/pg" -c "
      INSERT INTO sessions (token_hash, person, is_ticket, expires_at)
      VALUES ('ada', json_build_object('issuer', 'https://login.example.com', 'subject', 'u-1',
                                       'name', 'Ada (ada@example.com)', 'groups', ARRAY['platform']),
              false, now() + interval '1 hour')"`,
  'docs/subscribers.md':
    'GATEWAY=http://127.0.0.1:4506 KEY=$(wi keys create acme --role subscriber --account acme)',
  'docs/testing.md': `
    echo "require('http').createServer((_, response) => response.end()).listen(3000, 'localhost')" > app.js
    wi endpoints add stripe https://example.com/hooks --provider stripe --secret whsec_dev
    # Something else sends the event, just as the reader begins to wait.
    wi() {
      [ "$1" != events ] || command wi send stripe --type invoice.paid --set body.data.object.id=in_42 >&2
      command wi "$@"
    }`,
};
