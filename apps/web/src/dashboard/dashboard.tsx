import { Compass } from 'lucide-react';
import type { ReactNode } from 'react';
import { Route, Routes } from 'react-router';
import { Page } from '../components/layout.js';
import { Empty } from '../components/states.js';
import { AccountPage } from './accounts/account-page.js';
import { AccountsPage } from './accounts/accounts-page.js';
import { DestinationPage } from './destinations/destination-page.js';
import { DestinationsPage } from './destinations/destinations-page.js';
import { EndpointPage } from './endpoints/endpoint-page.js';
import { EndpointsPage } from './endpoints/endpoints-page.js';
import { EventsPage } from './events/events-page.js';
import { KeysPage } from './keys/keys-page.js';
import { OverviewPage } from './overview/overview-page.js';
import { LoginPage } from './session/login-page.js';
import { RequireSession } from './session/session.js';
import { Shell } from './shell.js';

export function Dashboard(): ReactNode {
  return (
    <Routes>
      <Route path="login" element={<LoginPage />} />
      <Route
        element={
          <RequireSession>
            <Shell />
          </RequireSession>
        }
      >
        <Route index element={<OverviewPage />} />
        <Route path="events/:id?" element={<EventsPage />} />
        <Route path="endpoints" element={<EndpointsPage />} />
        <Route path="endpoints/*" element={<EndpointPage />} />
        <Route path="destinations" element={<DestinationsPage />} />
        <Route path="destinations/:id" element={<DestinationPage />} />
        <Route path="accounts" element={<AccountsPage />} />
        <Route path="accounts/:name" element={<AccountPage />} />
        <Route path="keys" element={<KeysPage />} />
        <Route path="*" element={<NotFound />} />
      </Route>
    </Routes>
  );
}

function NotFound(): ReactNode {
  return (
    <Page title="Not found">
      <Empty icon={Compass} title="There is no page at this address" />
    </Page>
  );
}
