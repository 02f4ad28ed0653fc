import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { TextField } from '../../components/fields.js';
import { accountNamesQuery } from '../api.js';

export function AccountField(field: { hint: string; required?: boolean; defaultValue?: string }): ReactNode {
  return (
    <TextField
      label="Account"
      name="account"
      suggestions={useQuery(accountNamesQuery).data ?? []}
      {...field}
    />
  );
}
