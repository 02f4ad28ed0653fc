import './data/no-eval.js';
import './styles/base.css';
import { QueryClientProvider } from '@tanstack/react-query';
import { type ReactNode, StrictMode } from 'react';
import { createRoot } from 'react-dom/client';
import { type DataRouter, type RouteObject, RouterProvider } from 'react-router';
import { CrashBoundary } from './components/crash-boundary.js';
import { LeaveGuard } from './components/leave-guard.js';
import { applyTheme } from './components/theme-switch.js';
import { Toasts } from './components/toasts.js';
import { keepFocusInPlace } from './data/keep-focus.js';
import { queryClient } from './data/query-client.js';

interface SiteOptions {
  createRouter: (routes: RouteObject[]) => DataRouter;
  theme?: string;
}

/** Starts a site: the dashboard or the portal. */
export function mount(site: ReactNode, { createRouter, theme }: SiteOptions): void {
  applyTheme(theme);
  keepFocusInPlace();
  const element = (
    <CrashBoundary>
      {site}
      <LeaveGuard />
    </CrashBoundary>
  );
  createRoot(document.getElementById('root')!).render(
    <StrictMode>
      <QueryClientProvider client={queryClient}>
        <RouterProvider router={createRouter([{ path: '*', element }])} />
        <Toasts />
      </QueryClientProvider>
    </StrictMode>,
  );
}
