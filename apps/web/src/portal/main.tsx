import { createBrowserRouter, createMemoryRouter } from 'react-router';
import { isFramed } from '../data/browser.js';
import { readFromFragment } from '../data/take-from-fragment.js';
import { mount } from '../mount.js';
import { Portal } from './portal.js';
import { currentKey } from './stored-key.js';

const theme = readFromFragment('theme') ?? (isFramed() ? 'system' : undefined);
const apiKey = currentKey();
// A frame adds nothing to the history of the page around it, and a key that stays in the address must not be lost.
const createRouter = isFramed() || location.hash ? createMemoryRouter : createBrowserRouter;

// A link to a portal that is already open changes only the fragment.
addEventListener('hashchange', () => location.reload());
mount(<Portal apiKey={apiKey} />, { createRouter, theme });
