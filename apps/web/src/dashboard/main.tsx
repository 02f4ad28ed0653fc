import { createBrowserRouter } from 'react-router';
import { GATEWAY_PATH } from '../data/gateway-path.js';
import { mount } from '../mount.js';
import { Dashboard } from './dashboard.js';

const basename = `${GATEWAY_PATH}/ui`;

// Admin answers at its root too, but the session's cookie is sent only under its path.
if (!location.pathname.startsWith(`${basename}/`))
  history.replaceState(null, '', GATEWAY_PATH + location.pathname + location.search + location.hash);

mount(<Dashboard />, { createRouter: (routes) => createBrowserRouter(routes, { basename }) });
