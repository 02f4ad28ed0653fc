import type { ReactNode } from 'react';
import { TextField } from '../components/fields.js';

export function EventTypesField({ eventTypes }: { eventTypes?: string[] | null }): ReactNode {
  return (
    <TextField
      label="Event types"
      name="eventTypes"
      placeholder="invoice.*, customer.created"
      defaultValue={eventTypes?.join(', ')}
      hint="Names or globs, separated by commas. Leave empty for all."
    />
  );
}
