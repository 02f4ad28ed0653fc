import './table.css';
import type { ReactNode } from 'react';
import type { PagedList } from '../data/use-paged-list.js';
import { Button } from './button.js';
import { Loaded } from './states.js';

export interface Column<Row> {
  title: string;
  cell: (row: Row) => ReactNode;
  kind?: 'number' | 'actions';
}

interface TableProps<Row> {
  columns: (Column<Row> | false)[];
  rows: Row[];
  keyOf: (row: Row) => string;
  empty: ReactNode;
}

export function Table<Row>({ columns, rows, keyOf, empty }: TableProps<Row>): ReactNode {
  if (rows.length === 0) return empty;
  const shown = columns.filter((column) => column !== false);
  return (
    <table className="table">
      <thead>
        <tr>
          {shown.map(({ title, kind }) => (
            <th key={title} scope="col" data-kind={kind}>
              <span className={kind === 'actions' ? 'visually-hidden' : undefined}>{title}</span>
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {rows.map((row) => (
          <tr key={keyOf(row)}>
            {shown.map(({ title, kind, cell }) => (
              <td key={title} data-title={title} data-kind={kind}>
                {cell(row)}
              </td>
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  );
}

export function ShowMore<Row>({ list }: { list: PagedList<Row> }): ReactNode {
  if (!list.hasNextPage) return null;
  return (
    <div className="show-more">
      <Button busy={list.isFetchingNextPage} onClick={() => list.fetchNextPage()}>
        Show more
      </Button>
    </div>
  );
}

export function PagedTable<Row>({
  list,
  ...table
}: Omit<TableProps<Row>, 'rows'> & { list: PagedList<Row> }): ReactNode {
  return (
    <>
      <Loaded query={list}>{(rows) => <Table rows={rows} {...table} />}</Loaded>
      <ShowMore list={list} />
    </>
  );
}
