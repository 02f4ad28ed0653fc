import './brand.css';
import type { ReactNode } from 'react';
import logo from '../styles/logo.svg';

export function Brand({ name }: { name: string }): ReactNode {
  return (
    <span className="brand row">
      <img src={logo} alt="" width={24} height={24} />
      {name}
    </span>
  );
}
