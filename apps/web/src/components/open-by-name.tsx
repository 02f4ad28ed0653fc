import type { ReactNode } from 'react';
import { useNavigate } from 'react-router';
import { FormValues } from '../data/form-values.js';

/** The way to one item of a list that is too long to page through. */
export function OpenByName({ pathOf }: { pathOf: (name: string) => string }): ReactNode {
  const navigate = useNavigate();
  return (
    <form
      role="search"
      onSubmit={(event) => {
        event.preventDefault();
        const name = new FormValues(new FormData(event.currentTarget)).text('name');
        if (name) void navigate(pathOf(name));
      }}
    >
      <input
        className="control"
        type="search"
        name="name"
        size={16}
        autoCapitalize="off"
        aria-label="Open by name"
        placeholder="Open by name"
      />
    </form>
  );
}
