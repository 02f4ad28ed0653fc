import './overview.css';
import { keepPreviousData, useQuery } from '@tanstack/react-query';
import type { StatisticsRange } from '@webhook-it/contracts';
import { type ReactNode, Suspense } from 'react';
import { Link, useSearchParams } from 'react-router';
import { Page } from '../../components/layout.js';
import { ErrorNotice } from '../../components/notice.js';
import { onDemand } from '../../components/on-demand.js';
import { Segmented } from '../../components/segmented.js';
import { Loaded } from '../../components/states.js';
import { POLL_MS } from '../../data/query-client.js';
import { OpenAlerts } from '../alerts/open-alerts.js';
import { alertStatusQuery, api } from '../api.js';
import { useSession } from '../session/session.js';
import { useIsNewGateway } from './latest-event.js';
import { Listeners } from './listeners.js';
import { Queues } from './queues.js';
import { Totals } from './totals.js';
import { Undelivered } from './undelivered.js';

const Charts = onDemand('Charts', () => import('./charts.js'));
const FirstSteps = onDemand('FirstSteps', () => import('./first-steps.js'));

const ALERTS_SHOWN = 3;
const RANGES: StatisticsRange[] = ['1h', '24h', '7d'];

export function OverviewPage(): ReactNode {
  const [search, setSearch] = useSearchParams();
  const range = RANGES.find((candidate) => candidate === search.get('range')) ?? '1h';
  const isNew = useIsNewGateway();
  const statistics = useQuery({
    queryKey: ['statistics', range],
    queryFn: () => api.gateway.statistics(range),
    placeholderData: keepPreviousData,
    refetchInterval: POLL_MS,
  });

  return (
    <Page
      title="Overview"
      actions={
        <Segmented label="Period" options={RANGES} value={range} onChange={(range) => setSearch({ range })} />
      }
    >
      <Suspense>{isNew && <FirstSteps />}</Suspense>
      <Loaded query={statistics}>
        {(current) => (
          <>
            <RaisedAlerts />
            <Undelivered statistics={current} />
            <Totals statistics={current} range={range} />
            {/* A new gateway has nothing to draw, and its guide and the charts together would be too much to load. */}
            {isNew === false && (
              <Suspense fallback={<div className="charts-placeholder" />}>
                <Charts series={current.series} stepSeconds={current.stepSeconds} />
              </Suspense>
            )}
            <Queues queues={current.queues} destinationCount={current.destinationCount} />
            <Listeners />
          </>
        )}
      </Loaded>
    </Page>
  );
}

function RaisedAlerts(): ReactNode {
  const { mayManage } = useSession();
  const { data: status, error } = useQuery(alertStatusQuery);
  if (error) return <ErrorNotice error={error} />;
  if (!status?.openCount) return null;
  return (
    <OpenAlerts
      status={status}
      limit={ALERTS_SHOWN}
      actions={
        <Link className="button" to="/alerts">
          {mayManage && status.channels.length === 0 ? 'Set up a channel' : 'All alerts'}
        </Link>
      }
    />
  );
}
