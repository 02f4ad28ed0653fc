import './shell.css';
import {
  Activity,
  Bell,
  BookOpen,
  Inbox,
  KeyRound,
  LayoutDashboard,
  LogOut,
  Menu,
  ScrollText,
  Send,
  Tags,
  TriangleAlert,
  Users,
} from 'lucide-react';
import { type ReactNode, Suspense, useEffect, useRef, useState } from 'react';
import { NavLink, Outlet, useLocation } from 'react-router';
import { Brand } from '../components/brand.js';
import { ActionButton, Button } from '../components/button.js';
import { Loading } from '../components/states.js';
import { ThemeSwitch } from '../components/theme-switch.js';
import { GATEWAY_PATH } from '../data/gateway-path.js';
import { signOut, useSession } from './session/session.js';

const SECTIONS = [
  { title: 'Overview', to: '/', icon: LayoutDashboard },
  { title: 'Events', to: '/events', icon: Activity },
  { title: 'Failures', to: '/failures', icon: TriangleAlert },
  { title: 'Endpoints', to: '/endpoints', icon: Inbox },
  { title: 'Destinations', to: '/destinations', icon: Send },
  { title: 'Alerts', to: '/alerts', icon: Bell },
  { title: 'Accounts', to: '/accounts', icon: Users, adminOnly: true },
  { title: 'Event types', to: '/event-types', icon: Tags, adminOnly: true },
  { title: 'API keys', to: '/keys', icon: KeyRound, adminOnly: true },
  { title: 'Audit log', to: '/audit', icon: ScrollText, adminOnly: true },
];

export function Shell(): ReactNode {
  const { caller, version, mayManage } = useSession();
  // Only a narrow screen folds the sections away.
  const [isMenuOpen, setMenuOpen] = useState(false);
  const content = useRef<HTMLElement>(null);
  const { pathname } = useLocation();
  useEffect(() => void content.current?.scrollTo(0, 0), [pathname]);
  const enterSection = (): void => {
    setMenuOpen(false);
    content.current?.focus();
  };
  return (
    <div className="shell">
      <button type="button" className="skip-link button" onClick={enterSection}>
        Skip to content
      </button>
      <header className="sidebar">
        <Brand name="webhook-it" />
        <div className="sidebar-menu">
          <Button
            variant="quiet"
            icon={Menu}
            aria-expanded={isMenuOpen}
            onClick={() => setMenuOpen(!isMenuOpen)}
          >
            Menu
          </Button>
        </div>
        <nav aria-label="Main" data-open={isMenuOpen}>
          {SECTIONS.filter(({ adminOnly }) => mayManage || !adminOnly).map(({ title, to, icon: Icon }) => (
            <NavLink key={to} to={to} end={to === '/'} onClick={enterSection}>
              <Icon />
              {title}
            </NavLink>
          ))}
          <a href={`${GATEWAY_PATH}/docs`} target="_blank">
            <BookOpen />
            API reference
          </a>
        </nav>
        <div className="sidebar-session row">
          <div className="sidebar-caller">
            <div className="truncate" title={caller.name}>
              {caller.name}
            </div>
            <div className="muted truncate">
              {caller.role} · v{version}
            </div>
          </div>
          <ThemeSwitch />
          <ActionButton variant="quiet" icon={LogOut} label="Sign out" action={signOut} />
        </div>
      </header>
      <main ref={content} tabIndex={-1}>
        <Suspense fallback={<Loading />}>
          <Outlet />
        </Suspense>
      </main>
    </div>
  );
}
