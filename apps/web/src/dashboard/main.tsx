import { BrowserRouter } from 'react-router';
import { mount } from '../mount.js';
import { Dashboard } from './dashboard.js';

mount(
  <BrowserRouter basename="/ui">
    <Dashboard />
  </BrowserRouter>,
);
