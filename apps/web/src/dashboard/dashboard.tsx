import { Compass } from 'lucide-react';
import { lazy, type ReactNode } from 'react';
import { Route, Routes } from 'react-router';
import { Page } from '../components/layout.js';
import { Empty } from '../components/states.js';
import { LoginPage } from './session/login-page.js';
import { RequireSession } from './session/session.js';
import { Shell } from './shell.js';

// Each screen's code is fetched when it is first shown.
const AccountPage = lazy(async () => ({ default: (await import('./accounts/account-page.js')).AccountPage }));
const AccountsPage = lazy(async () => ({
  default: (await import('./accounts/accounts-page.js')).AccountsPage,
}));
const DestinationPage = lazy(async () => ({
  default: (await import('./destinations/destination-page.js')).DestinationPage,
}));
const DestinationsPage = lazy(async () => ({
  default: (await import('./destinations/destinations-page.js')).DestinationsPage,
}));
const EndpointPage = lazy(async () => ({
  default: (await import('./endpoints/endpoint-page.js')).EndpointPage,
}));
const EndpointsPage = lazy(async () => ({
  default: (await import('./endpoints/endpoints-page.js')).EndpointsPage,
}));
const EventsPage = lazy(async () => ({ default: (await import('./events/events-page.js')).EventsPage }));
const KeysPage = lazy(async () => ({ default: (await import('./keys/keys-page.js')).KeysPage }));
const OverviewPage = lazy(async () => ({
  default: (await import('./overview/overview-page.js')).OverviewPage,
}));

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
