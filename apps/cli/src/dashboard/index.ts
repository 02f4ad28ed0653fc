import { CommandError } from '../failure.js';

export async function runDashboard(): Promise<void> {
  throw new CommandError("the dashboard needs a terminal; 'wi --help' lists the headless commands.");
}
