import { Column, CreateDateColumn, Entity, PrimaryColumn } from 'typeorm';

@Entity('endpoints')
export class EndpointEntity {
  @PrimaryColumn('text') path!: string;
  @Column('boolean', { name: 'is_prefix' }) isPrefix!: boolean;
  @Column('text', { name: 'resource_path' }) resourcePath!: string;
  @Column('text', { name: 'fan_out', array: true }) fanOut!: string[];
  @Column('bytea', { name: 'sealed_provider', nullable: true }) sealedProvider!: Buffer | null;
  @Column('text', { nullable: true }) project!: string | null;
  @CreateDateColumn({ name: 'created_at', type: 'timestamptz' }) createdAt!: Date;
}
