import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { TextField } from '../../components/fields.js';
import { destinationChoicesQuery } from '../api.js';

interface DestinationNameFieldProps {
  name: string;
  defaultValue?: string;
  /** Suggests this account's destinations; by default, those that take received events. */
  account?: string | null;
}

export function DestinationNameField({ account = null, ...input }: DestinationNameFieldProps): ReactNode {
  const { data: destinations = [] } = useQuery(destinationChoicesQuery);
  const names = destinations.filter((destination) => destination.account === account).map(({ name }) => name);
  return <TextField label="Destination" required suggestions={names} {...input} />;
}
